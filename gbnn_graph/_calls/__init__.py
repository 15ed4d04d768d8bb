"""The way from a caller's arguments to a solver, and from its answer back to the caller's labels."""
