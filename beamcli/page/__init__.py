"""`beam serve`: a local page that solves a case as it is edited."""
