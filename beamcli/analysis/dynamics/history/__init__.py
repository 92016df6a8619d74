"""The parts of a time history: its start, integrators, recording and choices."""
