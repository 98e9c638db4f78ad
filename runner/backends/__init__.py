"""Where tasks run: this process, a local Ray, a Ray cluster, Ray Jobs and Slurm."""
