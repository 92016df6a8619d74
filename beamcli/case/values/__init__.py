"""One value: its units, its formula, and what it may refer to."""
