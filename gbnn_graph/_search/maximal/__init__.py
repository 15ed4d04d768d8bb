"""Listing and counting the cliques of any graph.

`solve` has the plans, and `jobs` sets a search up. `search` is the method, on a `state`: it takes the `roots`
one by one, branches around `pivots`, and ends at `leaves`. `joins` and `percolation` make more of what it
finds, and `faces` stands in where percolation could not hold it all. `local` and `rows` walk the same roots
for the plans in `one_size`. `sets` has the plans for `independent_sets` and `bicliques`, which
need no bit rows.
"""
