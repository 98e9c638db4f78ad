"""Loads the code of a user, ships it to workers, and gives it an identity."""
