"""Slower searches that reason about a graph's structure, for when forward checking makes no headway.

Two vertices *conflict* if they are not joined. Real problems have few conflicts, and these form patterns.

- `reasoner` studies a graph, and chooses among the searches. Begin there.
- `conflicts` holds the graph, and finds its components and its groups. `exactly_one` finds the groups that
  every clique must hit, and `symmetry` finds interchangeable values.
- `places` counts parts against the places that they compete for. It needs none of the others.
- `propagation` and `clauses` are a search that learns a clause from each dead end, as a SAT solver does.
  `learning` says when it starts, and with which sets.
- `lagrangian` is a search for the heaviest clique, with a bound that sees conflicts.
  `branch_and_cut` joins it in a long search, with the linear relaxation itself.
- `subtrees` counts or weighs independent parts apart, and remembers the results.

All this work comes in the scheduler's `Steps`, so that it can take turns with forward checking.
"""

STEP = 500_000  # the effort after which a kernel returns
CALL = 20_000  # the effort of the Python around a kernel
