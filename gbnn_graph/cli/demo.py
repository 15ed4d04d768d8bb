"""``gbnn-graph demo``"""

from collections import Counter
from typing import Annotated, Any

import numpy as np
import typer

import gbnn_graph as gg

_CLUSTERS, _SIZE, _STORED, _ERASED = 8, 128, 5000, 6
_QUEENS = 8
_METHODS = {
    "random": "sum-of-max, then a random pick",
    "first": "clique search, first clique",
    "likeliest": "clique search, likeliest clique",
}
_NEXT = """\
  gbnn-graph info FILE                    what a graph file of your own holds
  gbnn-graph solve FILE                   a largest clique in it
  gbnn-graph cliques FILE --min-size 4    its maximal cliques
  gbnn-graph store TABLE.csv MEMORY.npz   a memory of your own rows
  gbnn-graph reproduce --quick --out DIR  the paper's experiments, with figures
  gbnn-graph --help                       everything else
In Python, start with the README's example, or a script in examples/."""


def _show(label: str, cells: Any, remark: str = "") -> None:
    print(f"  {label:<18}{''.join(f'{cell:>5}' for cell in cells)}   {remark}".rstrip())


def _follow(memory: "gg.GBNN", wanted: Any, probe: Any, seed: int) -> None:
    state = memory.settle(probe)
    _show("cluster", range(_CLUSTERS))
    _show("stored message", wanted)
    _show("probe", ["?" if symbol < 0 else symbol for symbol in probe])
    for label, neurons, remark in (
        ("active neurons", state.active, "where sum-of-max stops"),
        ("bogus among them", state.bogus, "in no active clique"),
    ):
        counts = Counter(cluster for cluster, _ in neurons)
        _show(label, [counts[cluster] for cluster in range(_CLUSTERS)], remark)
    for label, method in (("random pick", "random"), ("clique search", "likeliest")):
        message = memory.retrieve(probe, method=method, seed=seed).message
        _show(label, message, "right" if message == tuple(wanted) else "wrong")


def _search() -> None:
    """Solve the puzzle of the queens as a search for cliques across parts."""
    row, column = np.divmod(np.arange(_QUEENS**2), _QUEENS)
    down, across = abs(row - row[:, None]), abs(column - column[:, None])
    board = gg.as_partite((down != 0) & (across != 0) & (down != across), _QUEENS)
    print("The squares of a chessboard are vertices, joined if queens on them are at peace.")
    print(f"A clique with one square from each row places {_QUEENS} queens:\n")
    queens = gg.find_clique(board) or ()
    for squares in board.parts:
        print("  " + " ".join("Q" if square in queens else "." for square in squares))
    print(f"\nThere are {gg.count_cliques(board)} such cliques.")


def _remember(seed: int) -> None:
    """Store the paper's small scenario, and retrieve from it with and without clique search."""
    generator = np.random.default_rng(seed)
    messages = generator.integers(_SIZE, size=(_STORED, _CLUSTERS))
    probes = np.where(generator.random(messages.shape).argsort(axis=1) < _ERASED, -1, messages)
    memory = gg.GBNN(_CLUSTERS, _SIZE)
    memory.store(messages)
    print(f"Stored {_STORED:,} random messages in {_CLUSTERS} clusters of {_SIZE} neurons.")
    print(f"Each is a clique, and {memory.density:.0%} of the possible edges now exist.\n")

    print(f"A probe with {_ERASED} symbols erased, on which sum-of-max stalls and clique search does not:")
    right = np.flatnonzero((memory.retrieve_many(probes).messages == messages).all(axis=1))
    shown = next((i for i in right if len(memory.settle(probes[i]).bogus) > _CLUSTERS), 0)
    _follow(memory, messages[shown], probes[shown], seed)

    print(f"\nAll {_STORED:,} messages, each with {_ERASED} symbols erased:")
    print(f"  {'method':<34}{'retrieved':>10}{'time a probe':>15}")
    for method, label in _METHODS.items():
        answers = memory.retrieve_many(probes, method=method, seed=seed)
        rate = (answers.messages == messages).all(axis=1).mean()
        micros = (answers.filter_seconds + answers.search_seconds) / _STORED * 1e6
        print(f"  {label:<34}{rate:>10.1%}{micros:>12.1f} us")


def command(seed: Annotated[int, typer.Option(min=0, metavar="N", help="Seed of the messages.")] = 1) -> None:
    """Show both jobs: a clique search, and a memory that needs one."""
    print("1. Exact clique search\n")
    _search()
    print("\n2. An associative memory\n")
    _remember(seed)
    print(f"\nWhat to try next:\n{_NEXT}")
