"""``gbnn-graph demo``"""

from collections import Counter
from typing import Annotated, Any

import numpy as np
import typer

import gbnn_graph as gg

_CLUSTERS, _SIZE, _STORED, _ERASED = 8, 128, 5000, 6
_METHODS = {
    "random": "sum-of-max, then a random pick",
    "first": "clique search, first clique",
    "likeliest": "clique search, likeliest clique",
}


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


def command(seed: Annotated[int, typer.Option(min=0, metavar="N", help="Seed of the messages.")] = 1) -> None:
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
