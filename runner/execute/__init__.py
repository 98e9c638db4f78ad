"""Runs stacks and meters them, in this process or on Ray."""
