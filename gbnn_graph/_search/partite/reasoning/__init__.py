"""Slower searches that reason about a graph's structure, for when the search in vectors makes no headway.

Two vertices *conflict* if they are not joined. Real problems have few conflicts, and these form patterns.

- `plan` studies a graph, and chooses among the searches. Begin there.
- `survey` judges beforehand how much effort all this deserves.
- `conflicts` holds the graph, and `groups`, `hit_sets`, `parity` and `symmetry` find its patterns.
- `trail`, `dead_ends` and `clauses` are a search that propagates, learns from each dead end, and restarts.
- `prices` is a search for the heaviest clique, with a bound that sees conflicts. `scale` serves it.
- `subtrees` counts or weighs independent parts apart, and remembers the results.

All this work comes in `Steps`, so that `_partite.contest` can run it in turns with the search in vectors.
"""
