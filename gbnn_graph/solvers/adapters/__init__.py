"""Solvers that convert the graph and call an outside library. Each imports its library when it is made."""
