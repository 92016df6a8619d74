"""Linear equations, eigenvalues and mechanisms."""
