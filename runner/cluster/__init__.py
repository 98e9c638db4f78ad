"""Hands a job to a Ray cluster or to Slurm."""
