"""Runs one stack: the loop, the meter, and the path from a point to its value."""
