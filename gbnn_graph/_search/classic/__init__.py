"""The state, the driver and the searches that the published solvers share.

Other packages of the library use these, and nothing else of it:

- `batch.Batch` holds many small graphs, and in a kernel `state.rows_of` and `state.bounds_of` give one.
- `driver.solve_batch` searches them all with a published solver, of which `driver.takes_batches` is true.
- `cover.cover_batch` says of each whether all its vertices lie in cliques across the parts.
"""
