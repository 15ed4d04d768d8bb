"""The graphs that `auto` is raced on."""

import itertools
from collections.abc import Callable
from pathlib import Path

import networkx as nx
import numpy as np
from scipy import spatial

import gbnn_graph as gg

FAMILIES = [
    ("grunert", (10, 50, 50, 0.5, 0.5)),
    ("grunert", (12, 100, 100, 0.44, 0.44)),
    ("grunert", (20, 23, 39, 0.7, 0.7)),
    ("grunert", (20, 23, 39, 0.65, 0.78)),
    ("grunert", (30, 11, 30, 0.8, 0.8)),
    ("grunert", (50, 5, 15, 0.91, 0.91)),
    ("grunert", (100, 10, 10, 0.9, 0.9)),
    ("kliem", (20, 50, 0.3)),
    ("kliem", (50, 20, 0.6)),
    ("kliem", (50, 50, 0.3)),
    ("kliem", (50, 100, 0.1)),
    ("kliem", (100, 20, 0.6)),
    ("kliem", (100, 50, 0.2)),
]


def bhoslib(instances: Path, name: str, *, with_parts: bool) -> gg.Graph:
    """The clique instance of a file such as frb30-15-1.mis, which may be compressed."""
    path = next(instances.glob(f"bhoslib/{name}.mis*"), instances / "bhoslib" / f"{name}.mis")
    return gg.read(path, parts=int(name[3:5]) if with_parts else None, complement=True)


def shuffled(graph: gg.Graph, seed: int) -> gg.Graph:
    order = np.random.default_rng(seed).permutation(len(graph))
    return gg.as_graph(graph.to_numpy()[np.ix_(order, order)])


def close_pairs(seed: int, vertices: int, degree: float) -> np.ndarray:
    """The edges of a geometric graph: random points of a square, each near about `degree` others."""
    points = np.random.default_rng(seed).random((vertices, 2))
    return spatial.KDTree(points).query_pairs(np.sqrt(degree / (np.pi * vertices)), output_type="ndarray")


def point_matches(seed: int, matches: int, wrong: float = 0.97) -> np.ndarray:
    """Matches between two clouds of points in a cube. Two are joined if they agree on their distance.

    A right match pairs a point with a noisy copy of itself, and a `wrong` one with any point.
    """
    rng = np.random.default_rng(seed)
    cloud, anywhere = rng.random((2, matches, 3))
    partners = np.where(rng.random((matches, 1)) < wrong, anywhere, rng.normal(cloud, 0.01))
    gaps = spatial.distance.pdist(cloud) - spatial.distance.pdist(partners)
    return spatial.distance.squareform(np.abs(gaps) < 0.04)


def evil(seed: int, piece: nx.Graph, copies: int) -> gg.Graph:
    """A graph after Szabó and Zavalnij's EVIL family, with its vertices shuffled.

    The `piece` needs more colours than its largest clique has vertices. Of the pairs between two copies, 98%
    are joined, and among them are all those of one largest clique from each copy.
    """
    size = len(piece)
    upper = np.triu(np.random.default_rng(seed).random((size * copies,) * 2) < 0.98, 1)
    joined, piece = upper | upper.T, nx.convert_node_labels_to_integers(piece)
    planted = (size * np.arange(copies)[:, None] + max(nx.find_cliques(piece), key=len)).ravel()
    joined[np.ix_(planted, planted)] = True
    for start in range(0, size * copies, size):
        joined[start : start + size, start : start + size] = nx.to_numpy_array(piece, range(size), dtype=bool)
    return shuffled(gg.as_graph(joined), seed)


def _uniform(*shape: int) -> np.ndarray:
    return np.random.default_rng(1).random(shape)


def _random(order: int, density: float) -> np.ndarray:
    upper = np.triu(_uniform(order, order) < density, 1)
    return upper | upper.T


def _geometric(order: int, dimensions: int, radius: float) -> np.ndarray:
    points = _uniform(order, dimensions)
    return np.linalg.norm(points[:, None] - points, axis=2) < radius


def _hamming(bits: int, distance: int) -> np.ndarray:
    words = np.arange(1 << bits)
    return np.bitwise_count(words[:, None] ^ words) >= distance


def _queens(side: int) -> np.ndarray:
    squares = np.array(list(itertools.product(range(side), repeat=2)))
    rows, columns = np.abs(squares[:, None] - squares).T
    return (rows == 0) | (columns == 0) | (rows == columns)


#: Plain graphs unlike those of the two benchmark sets, among them the worst for `auto` that we know.
OTHERS: dict[str, Callable[[], object]] = {
    "G(150, 0.9)": lambda: _random(150, 0.9),
    "G(1000, 0.3)": lambda: _random(1000, 0.3),
    "G(2000, 0.1)": lambda: _random(2000, 0.1),
    "G(5000, 0.05)": lambda: _random(5000, 0.05),
    "2,000 points in a square, within 0.15": lambda: _geometric(2000, 2, 0.15),
    "1,000 points in a square, within 0.5": lambda: _geometric(1000, 2, 0.5),
    "600 points in 5 dimensions, within 0.8": lambda: _geometric(600, 5, 0.8),
    "Complement of a cubic graph, 120 vertices": lambda: nx.complement(nx.random_regular_graph(3, 120, 1)),
    "Hamming 10-2": lambda: _hamming(10, 2),
    "Hamming 6-4": lambda: _hamming(6, 4),
    "Mycielski 11": lambda: nx.mycielski_graph(11),
    "Queens on 30 by 30": lambda: _queens(30),
}
