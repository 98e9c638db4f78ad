"""From a job file to its report: grid, execute, store, merge, report."""
