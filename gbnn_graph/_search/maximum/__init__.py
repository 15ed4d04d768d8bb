"""The search for a maximum clique of any graph.

`solve` has the plan. `branch_and_bound` is the search itself, on a `stack`, with the `bounds` of a colouring
and of its `propagation`. `sparse` runs it around each vertex of a large graph. `subgraph` and `colourings`
give it orders, and `local_search` good cliques.
"""
