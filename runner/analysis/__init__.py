"""The merger: turns stored runs into summaries, statistics, the bias audit and verdicts."""
