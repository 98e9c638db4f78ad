"""What is left to do: the plan, its tasks and shards, their dispatch and progress."""
