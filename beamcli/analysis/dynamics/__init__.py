"""Natural modes, and motion over time or frequency."""
