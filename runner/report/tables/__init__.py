"""Chooses and lays out the tables of a report, for any file format."""
