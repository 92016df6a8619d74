"""Functions of time from files, with one reader for each format."""
