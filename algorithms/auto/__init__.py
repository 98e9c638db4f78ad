"""`auto`, which chains other methods, and the stages that it is made of."""
