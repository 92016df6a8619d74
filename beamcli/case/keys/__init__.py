"""The schema: every key of a case, and how its value is read."""
