"""The classic test functions, a file for each kind."""
