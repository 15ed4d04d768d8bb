"""Least colourings and clique covers.

`solve` has the plans. It closes the gap between a clique and a `greedy` colouring, by `tabu` search from
above and the exact search `dsatur`. `greedy` also takes the sure cliques out of a graph to be covered.
"""
