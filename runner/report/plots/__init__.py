"""Chooses and draws the plots of a report."""
