"""Job file to validated job, cells, run ids and tasks."""
