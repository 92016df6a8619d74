"""From a solution to results anywhere along the members."""
