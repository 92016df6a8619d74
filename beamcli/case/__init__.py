"""Text to a validated, frozen Case: YAML, units, formulas, records and located errors."""
