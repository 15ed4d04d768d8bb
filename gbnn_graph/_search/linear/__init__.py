"""Branch and cut on the linear relaxation, for independent sets and for weights across parts.

Both problems choose the heaviest set of vertices that do not conflict. The relaxation gives each vertex a
*fraction* from 0 to 1, such that those of any clique of conflicts add up to at most 1.

- `search` is the branch and cut. Begin there.
- `program` holds the inequalities, and turns any multipliers for them into a bound that is safe to prune by.
- `relaxation` has HiGHS find good multipliers. Nothing that HiGHS says is taken on trust.
- `cuts` finds more inequalities, which fractions break and sets do not.
- `sets` puts the search to work on an independent set. `partite.reasoning` does so across parts.
"""
