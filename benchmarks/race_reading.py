"""Race ``gg.read`` against ``nx.read_edgelist`` on the same edges.

    python benchmarks/race_reading.py [--edges 5000000] [--vertices 100000]

It exits with 1 unless every DIMACS file reads at least 5 times faster, and time grows linearly.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import networkx as nx
import numpy as np

import gbnn_graph as gg

TARGET = 5
MOST_GROWTH = 1.5  # of the time for an edge, from a quarter of the file to all of it

# For each file: its header, and the form of an edge.
FILES = {
    "plain.clq": ("p edge {n} {m}\n", "e {} {}\n"),
    "crlf-tabs.clq": ("P\tEDGE\t{n}\t{m}\r\n", "E\t{}\t{}\r\n"),
    "comments.clq": ("p edge {n} {m}\n", "c the next edge\ne {} {}\n"),
    "plain.edgelist": ("", "{} {}\n"),
    "weighted.csv": ("source,target,weight\n", "{},{},0.5\n"),
    "pattern.mtx": ("%%MatrixMarket matrix coordinate pattern symmetric\n{n} {n} {m}\n", "{} {}\n"),
}


def random_edges(vertices, edges):
    """Distinct edges (u, v) with u > v >= 1, in random order."""
    cells = np.random.default_rng(1).choice(vertices * (vertices - 1) // 2, edges, replace=False)
    u = ((1 + np.sqrt(1 + 8 * cells)) // 2).astype(np.int64)
    return (u + 1).tolist(), (cells - u * (u - 1) // 2 + 1).tolist()


def make(path, vertices, u, v):
    header, line = FILES[path.name]
    path.write_bytes((header.format(n=vertices, m=len(u)) + "".join(map(line.format, u, v))).encode())
    return path


def seconds(read, path, edges, repeats=3):
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        graph = read(path)
        best = min(best, time.perf_counter() - start)
        if graph.number_of_edges() != edges:
            sys.exit(f"{path.name}: {graph.number_of_edges()} edges, not {edges}")
    return best


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--edges", type=int, default=5_000_000)
    parser.add_argument("--vertices", type=int, default=100_000)
    options = parser.parse_args()
    n, m = options.vertices, options.edges
    u, v = random_edges(n, m)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        quarter = seconds(gg.read, make(folder / "plain.clq", n, u[: m // 4], v[: m // 4]), m // 4)
        ours = {name: seconds(gg.read, make(folder / name, n, u, v), m) for name in FILES}
        del u, v  # so that the garbage collector does not walk them on networkx's time
        theirs = seconds(lambda path: nx.read_edgelist(path, nodetype=int), folder / "plain.edgelist", m, 1)
    print(f"{n:,} vertices, {m:,} edges; nx.read_edgelist takes {theirs:.2f} s")
    for name, taken in ours.items():
        print(f"{name:16}{taken:6.2f} s{theirs / taken:7.1f}x")
    growth = ours["plain.clq"] / (4 * quarter)
    print(f"four times the edges take {4 * growth:.1f} times as long")
    slowest = max(taken for name, taken in ours.items() if name.endswith(".clq"))
    return 0 if theirs / slowest >= TARGET and growth <= MOST_GROWTH else 1


if __name__ == "__main__":
    sys.exit(main())
