"""The calculation report: the input and any views, as one HTML page."""
