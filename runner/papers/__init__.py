"""Turns the protocols and published figures of a paper into jobs."""
