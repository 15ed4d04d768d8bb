"""The search for a heaviest independent set. `solve` has the plan.

`leaves` peels the trees off the graph. The rest becomes `editable`, so that changes can be undone, and
`rules`, `crowns` and `stages` of the `struction` shrink it without losing the optimum. What they leave is the
`core`, which the literature calls the kernel. Each `component` of the core is then searched in turns by
`branching`, with `cover` for a bound, by `annealing`, with a linear relaxation and, if it is small or dense,
as a clique of its complement.
"""
