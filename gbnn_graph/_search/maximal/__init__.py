"""Listing and counting the cliques of any graph.

`solve` has the plans, and `jobs` sets a search up. `search` is the method, on a `state`: it takes the `roots`
one by one, branches around `pivots`, and ends at `leaves`. `joins` and `percolation` make more of what it
finds.
"""
