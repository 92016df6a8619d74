"""Measurements of speed and accuracy. Run each module with `python -m` from the project's folder."""
