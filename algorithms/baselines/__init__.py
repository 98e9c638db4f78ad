"""The rivals: well-known methods that are not modelled on ants."""
