"""Equilibrium under loads at rest: single sets, envelopes and influence lines."""
