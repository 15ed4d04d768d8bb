"""The heaviest cliques, where edges have weights as well as vertices, and any weight may be negative.

`solve` is on top. `ranking` keeps the best cliques by their exact weights, and scales the weights to integers
for the kernels. `across` and `messages` search across parts. `cliques`, `branching` and `tabu` search any
graph. `lanes` has the vector loops of both.
"""
