"""The loads at which equilibrium is lost."""
