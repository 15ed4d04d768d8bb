"""The searches of the published solvers, whose classes are in `gbnn_graph.solvers`.

- `driver` is the way in from Python, for one graph (`Maximum.solve`) or for many (`solve_batch`).
- `batch` has what all the kernels share: the graphs, the state of a search, and the step to the next graph.
- `size_bound` has Algorithm 1, Carraghan and Pardalos's search, Pattabiraman's, and Östergård's.
- `colour_bound` has MCQ and MCQD.
- `part_by_part` has Algorithm 2, with which `cover` asks whether every vertex lies in a clique.
"""
