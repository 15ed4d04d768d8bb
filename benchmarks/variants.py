"""Time the variant memories and the Boltzmann sampler against plain NumPy loops over the same rules.

    python -m benchmarks.variants [--update]

With --update, the table goes into docs/speed.md.
"""

import argparse
from functools import partial
from time import perf_counter

import numpy as np

import gbnn_graph as gg
from benchmarks import plain_rules as plain
from benchmarks.pages import duration, publish, table, times
from gbnn_graph.experiments._studies.variants import sparse_messages, sparse_probes
from gbnn_graph.theory.internal import erase, random_memory

ROUNDS = 5


def race(name, ours, theirs, wanted, share):
    """A row of the table. `ours` answers the batch, and `theirs` tells whether it gets one probe right."""
    some, our_times, their_times = range(len(wanted) // share), [], []
    right = (ours().messages == wanted).all(axis=1)
    for turn in range(ROUNDS):
        start = perf_counter()
        ours()
        our_times.append((perf_counter() - start) / len(wanted))
        start = perf_counter()
        hits = [theirs(probe) for probe in some[turn::ROUNDS]]
        their_times.append(((perf_counter() - start) / len(hits), np.mean(hits)))
    our_time, (their_time, their_rate) = np.median(our_times), np.median(their_times, axis=0)
    rates = f"{right.mean():.1%}", f"{their_rate:.0%}"
    return [name, duration(our_time), duration(their_time), times(their_time / our_time), *rates]


def sparse(random):
    memory, wanted = gg.SparseGBNN(100, 64, 12), sparse_messages(130_008, 100, 64, random)
    memory.store(wanted)
    wanted, edges = wanted[:5000], memory.graph.to_numpy()
    probes, offsets = sparse_probes(wanted, 3, random), 64 * np.arange(100)
    rules = {name: getattr(plain, name) for name in ("winner", "winners", "losers")}
    rules["likeliest"] = partial(plain.likeliest, degrees=edges.sum(axis=0))

    def theirs(rule, at):
        active = rule(edges, 64, 12, (offsets + probes[at])[probes[at] >= 0], random)
        message = np.full(100, -1)
        message[active // 64] = active % 64
        return len(active) == 12 and (message == wanted[at]).all()

    for name, rule in rules.items():
        ours = partial(memory.retrieve_many, probes, method=name, seed=0)
        yield race(f"Sparse messages, `{name}`", ours, partial(theirs, rule), wanted, 2)


def sequences(random):
    memory, stored = gg.SequenceMemory(20, 256, 12), random.integers(256, size=(8000, 100))
    memory.store(stored)
    wanted, edges = stored[:2000], plain.chain_edges(20, 256, 12, stored)

    def theirs(rule, at):
        return rule(edges, 256, 12, wanted[at, :12].tolist(), 100, random) == wanted[at].tolist()

    for name, rule in (("winner", plain.recall_winner), ("ahead", plain.recall_ahead)):
        ours = partial(memory.recall_many, wanted[:, :12], 100, name, 0)
        yield race(f"Sequences, `{name}`", ours, partial(theirs, rule), wanted, 5)


def boltzmann(random):
    memory, wanted = random_memory(8, 128, 5000, 1000, random)
    probes, edges = erase(wanted, 6, random), memory.graph.to_numpy()

    def theirs(at):
        return (plain.boltzmann(edges, 128, probes[at], gg.Boltzmann(), random) == wanted[at]).all()

    ours = partial(memory.retrieve_many, probes, method="boltzmann", seed=0)
    yield race("Small scenario, `boltzmann`", ours, theirs, wanted, 4)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--update", action="store_true", help="put the table into docs/speed.md")
    update, random = parser.parse_args().update, np.random.default_rng(1)
    header = ["Rule", "Ours, a probe", "NumPy loop", "Faster by", "Ours right", "Loop right"]
    publish("plain-rules", table(header, [*sparse(random), *sequences(random), *boltzmann(random)]), update)


if __name__ == "__main__":
    main()
