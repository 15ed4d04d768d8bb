"""The search for a maximum clique of any graph.

`solve` has the plan. `branch_and_bound` is the search itself, on a `stack`, with the `bounds` of a colouring
and of its `propagation`. `peeling` shrinks a large graph, and `sparse` runs the search around each vertex
that is left. `subgraph` and `colourings` give it orders, `local_search` good cliques, and `communities` a
bound on the whole.
"""
