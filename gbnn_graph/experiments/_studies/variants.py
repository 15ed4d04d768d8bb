"""Sparse messages, sequences and damaged edges, each in the setting of its published figures."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Array
from gbnn_graph._support.reports import markdown_table
from gbnn_graph.experiments._plots import WIDTH, commas, error_curves
from gbnn_graph.experiments._settings import Scenario, Settings
from gbnn_graph.experiments._summary import Estimate, groups, percent_by
from gbnn_graph.experiments._tasks import Task, as_rows, plan
from gbnn_graph.memory import Retrievals, SequenceMemory, SparseGBNN
from gbnn_graph.theory.internal import erase

TITLE = "Sparse messages, sequences and damage"
OPTIONS = ("node_limit",)
_ORDER = 12  # of the sparse messages, and of the sequences
_LENGTH = 100  # of a sequence
_AT_ONCE = 10_000  # sparse messages
_SPARSE_LOADS = (75_000, 103_342, 130_008, 160_000, 196_673, 250_005)
_SEQUENCE_LOADS = (4000, 5000, 6500, 8000, 9000, 10_000, 11_000, 12_000)
_FLIPPED = (0.01, 0.03, 0.1, 0.3, 1, 2, 5, 10)  # percent
# Each part's title, the column and the name of what it varies, and its setting in words.
_PARTS = {
    "sparse": (
        "Sparse messages",
        "stored",
        "Stored messages",
        "100 clusters of 64 neurons; a message uses 12, and 3 are erased. Guided retrieval knows the 12.",
    ),
    "sequences": (
        "Sequences",
        "stored",
        "Stored sequences",
        "20 clusters of 256 neurons, order 12. A sequence of 100 symbols is recalled from its first 12.",
    ),
    "damage": (
        "Damage",
        "flipped",
        "Pairs flipped (%)",
        "8 clusters of 256 neurons, 10,000 messages, 4 erased.",
    ),
}


def _row(
    task: Task, method: str, stored: int, answers: Retrievals, wanted: Array, flipped: float = 0
) -> Array:
    return as_rows(
        part=task.label,
        method=method,
        stored=stored,
        flipped=float(flipped),
        batch=task.batch,
        probes=task.probes,
        errors=(answers.messages != wanted).any(axis=1).sum(),
        limited=(answers.status == "node_limit").sum(),
    )


def sparse_messages(count: int, clusters: int, size: int, random: np.random.Generator) -> Array:
    """Uniform messages. Robert Floyd's way to sample picks the clusters of all of them at once."""
    messages, rows = np.full((count, clusters), -1), np.arange(count)
    for last in range(clusters - _ORDER, clusters):
        cluster = random.integers(last + 1, size=count)
        messages[rows, np.where(messages[rows, cluster] < 0, cluster, last)] = random.integers(
            size, size=count
        )
    return messages


def sparse_probes(messages: Array, erased: int, random: np.random.Generator) -> Array:
    probes, used = messages.copy(), messages >= 0
    probes[used] = erase(messages[used].reshape(-1, _ORDER), erased, random).ravel()
    return probes


def _sparse(task: Task) -> Array:
    (clusters, size, _, erased), random, rows = task.scenario, task.random(), []
    memory, wanted = SparseGBNN(clusters, size, _ORDER), sparse_messages(task.probes, clusters, size, random)
    used, probes = wanted >= 0, sparse_probes(wanted, erased, random)
    memory.store(wanted)
    options: Any = {"seed": task.picks, "node_limit": task.node_limit}
    for stored in _SPARSE_LOADS:
        while memory.stored < stored:
            memory.store(sparse_messages(min(_AT_ONCE, stored - memory.stored), clusters, size, random))
        for method in ("winner", "winners", "losers", "likeliest"):
            rows.append(
                _row(task, method, stored, memory.retrieve_many(probes, method=method, **options), wanted)
            )
        for method in ("winners", "likeliest"):
            answers = memory.retrieve_many(probes, used=used, method=method, **options)
            rows.append(_row(task, f"{method}, guided", stored, answers, wanted))
    return np.concatenate(rows)


def _sequences(task: Task) -> Array:
    (clusters, size, most, _), rows = task.scenario, []
    memory, sequences = (
        SequenceMemory(clusters, size, _ORDER),
        task.random().integers(size, size=(most, _LENGTH)),
    )
    wanted = sequences[: task.probes]
    for stored in _SEQUENCE_LOADS:
        memory.store(sequences[memory.stored : stored])
        for method in ("winner", "ahead"):
            answers = memory.recall_many(
                wanted[:, :_ORDER], _LENGTH, method, task.picks, node_limit=task.node_limit
            )
            rows.append(_row(task, method, stored, answers, wanted))
    return np.concatenate(rows)


def _damage(task: Task) -> Array:
    (memory, wanted, probes), random, rows = task.sample(), np.random.default_rng(task.picks), []
    for flipped in _FLIPPED:
        damaged = memory.damaged(flip=flipped / 100, seed=random)
        for method in ("likeliest", "sum-of-sum"):
            answers = damaged.retrieve_many(probes, method=method, node_limit=task.node_limit)
            rows.append(_row(task, method, memory.stored, answers, wanted, flipped))
    return np.concatenate(rows)


def tasks(settings: Settings) -> Iterator[Task]:
    for part, measure, scenario in (
        ("sparse", _sparse, Scenario(100, 64, _SPARSE_LOADS[-1], 3)),
        ("sequences", _sequences, Scenario(20, 256, _SEQUENCE_LOADS[-1], _LENGTH - _ORDER)),
        ("damage", _damage, Scenario(8, 256, 10_000, 4)),
    ):
        yield from plan(measure, settings, scenario, {part: None}, settings.probes(10_000))


def describe(rows: Array, settings: Settings) -> Iterator[str]:
    yield f"Errors are in %, with their 95% intervals, from {settings.probes(10_000):,} probes at each point."
    for part, own in groups(rows, "part"):
        title, column, varied, setting = _PARTS[part]
        yield f"**{title}**: {setting}"
        lines = (
            [f"{value:,g}", *map(Estimate.text, percent_by(at, "method").values())]
            for value, at in groups(own, column)
        )
        yield markdown_table([varied, *dict.fromkeys(own["method"])], lines, left=0)


def draw(figure: Any, rows: Array) -> None:
    figure.set_size_inches(WIDTH, 5.8)
    panels = figure.subplot_mosaic([["sparse", "sparse"], ["sequences", "damage"]])
    panels["damage"].set_xscale("log")
    for letter, (part, own) in zip("abc", groups(rows, "part"), strict=True):
        axes, (title, column, varied, _) = panels[part], _PARTS[part]
        error_curves(axes, own, column, varied)
        commas(axes.xaxis)
        axes.set_title(f"({letter}) {title}", loc="left", fontsize=9)
        axes.legend(loc="lower right", ncols=1 + (part == "sparse"))
