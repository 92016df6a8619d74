"""Steel sections and common materials by name. NOTICE.txt credits the sources of the figures."""
