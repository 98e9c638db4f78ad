"""Stored runs to comparison tables, statistics and verdicts."""
