"""Race a solver of your own against the library's.

python examples/race_your_solver.py [FOLDER]

The rows, the report and its LaTeX table go to FOLDER, which is race/ by default. So do the plots, with the
extra gbnn-graph[plot]. For the paper, compile report.tex, or paste what `results.to_latex()` gives.
"""

import sys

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
    folder = sys.argv[1] if len(sys.argv) > 1 else "race"
    graphs = {f"gnp-{n}": nx.gnp_random_graph(n, 0.5, seed=n) for n in (40, 60, 80, 100)}
    results = gg.bench.run(graphs, [IntegerSets(), "mcq", "networkx"], time_limit=2, repeats=3, out=folder)
    print(results.to_latex())
    print(f"The report is {folder}/report.md, and {folder}/report.tex compiles as it is.")
    sys.exit("\n".join(results.problems) or None)


if __name__ == "__main__":
    main()
