"""Race a solver of your own against the library's.

python examples/race_your_solver.py [FOLDER]

The rows, the report and the plots go to FOLDER, or to a new temporary folder.
"""

import sys
import tempfile

import networkx as nx

import gbnn_graph as gg
from gbnn_graph.solvers import Answer, Request, Status


class IntegerSets:
    """Branch and bound, with Python's integers as sets. It knows no time limit: the harness keeps that."""

    name = "integer-sets"
    supports = frozenset({"maximum"})

    def solve(self, graph: gg.Graph, request: Request) -> Answer:
        neighbours = [int.from_bytes(row.tobytes(), "little") for row in graph.bit_rows()]
        best: list[int] = []
        nodes = 0

        def extend(clique: list[int], candidates: int) -> None:
            nonlocal best, nodes
            nodes += 1
            best = max(best, clique, key=len)
            while len(clique) + candidates.bit_count() > len(best):
                v = candidates.bit_length() - 1
                candidates ^= 1 << v
                extend([*clique, v], candidates & neighbours[v])

        extend([], (1 << len(graph)) - 1)
        return Answer(Status.SOLVED, best, nodes=nodes)


def main() -> None:
    folder = sys.argv[1] if len(sys.argv) > 1 else tempfile.mkdtemp(prefix="race-")
    graphs = {f"gnp-{n}": nx.gnp_random_graph(n, 0.5, seed=n) for n in (40, 60, 80, 100)}
    results = gg.bench.run(graphs, [IntegerSets(), "mcq", "networkx"], time_limit=2, repeats=3, out=folder)
    for (instance, solver), summary in results.summaries.items():
        time = summary.status if summary.solve_seconds is None else f"{1000 * summary.solve_seconds:.2f} ms"
        print(f"{instance:8} {solver:13} size {summary.size}  {time:>10}  nodes {summary.nodes or '-'}")
    print(f"report: {folder}/report.md")
    sys.exit("\n".join(results.problems) or None)


if __name__ == "__main__":
    main()
