"""Reads a job file or a dict, and gives a validated Job."""
