"""Time the memory beside the yardstick, and print the memory's tables of docs/speed.md and memory.md.

    python -m benchmarks.memory [--only memory] [--update]

The two sides of a ratio take turns in one process, and each counts with its best round.
"""

import argparse
import io
import os
import statistics
import subprocess
import sys
import time
import tracemalloc
from functools import partial

import numpy as np

import gbnn_graph as gg
from benchmarks import yardstick
from benchmarks.pages import ROOT, duration, publish, replace_block, table, times

PROBES = 5000
# Clusters, their size, messages, erased clusters, and how many of the probes the yardstick is given.
SCENARIOS = {
    "small": (8, 128, 5000, 6, 300),
    "large": (16, 256, 40_000, 12, 60),
    "crowded": (16, 256, 50_000, 12, 20),
}
OPTIONS = {
    "Neither": {},
    "`counts`": {"counts": True, "checksums": False},
    "`checksums`": {"checksums": True},
}


def seconds(call):
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def best(*calls, rounds=3):
    """The least time of each call. Compiling falls in the first round."""
    return [
        min(each) for each in zip(*([seconds(call) for call in calls] for _ in range(rounds)), strict=True)
    ]


def sample(clusters, size, stored, erased):
    """Uniform messages, and a probe for each."""
    rng = np.random.default_rng(1)
    messages = rng.integers(size, size=(stored, clusters))
    return messages, np.where(rng.random(messages.shape).argsort(axis=1) < erased, -1, messages)


def filled(messages, size, **options):
    memory = gg.GBNN(messages.shape[1], size, **options)
    memory.store(messages)
    return memory


def each(call, *columns):
    """A call that loops over its arguments."""
    return lambda: list(map(call, *columns))


def rate(memory, messages, probes, method="likeliest"):
    found = memory.retrieve_many(probes, method=method).messages
    return f"{(found == messages[: len(probes)]).all(axis=1).mean():.1%}"


class Scenario:
    def __init__(self, name):
        *shape, self.few = SCENARIOS[name]
        self.size, (self.messages, probes) = shape[1], sample(*shape)
        self.probes, self.memory = probes[:PROBES], filled(self.messages, self.size)
        matrix = yardstick.store(self.messages, self.size)
        self.by_yardstick = each(partial(yardstick.retrieve, matrix, self.size), probes[: self.few])

    def batch(self, method="first", threads=1):
        return partial(self.memory.retrieve_many, self.probes, method=method, threads=threads)

    def a_probe(self):
        """The seconds of the yardstick, "first" and "likeliest". A batch is short, so it gets more rounds."""
        ours = [self.batch("first"), self.batch("likeliest")] * (1 if self.few < 50 else 5)
        theirs, *batches = best(self.by_yardstick, *ours, rounds=2)
        return theirs / self.few, min(batches[::2]) / PROBES, min(batches[1::2]) / PROBES


def gains():
    for name in SCENARIOS:
        theirs, first, _ = Scenario(name).a_probe()
        print(theirs / first)


def gains_without_pext():
    """Another process takes the kernels for CPUs on which ``pext`` is slow."""
    command = [sys.executable, "-c", "from benchmarks.memory import gains; gains()"]
    environment = os.environ | {"GBNN_GRAPH_CPU": "avx2-without-pext"}
    return map(float, subprocess.check_output(command, cwd=ROOT, env=environment, text=True).split())


def retrieval():
    rows = []
    for name, without_pext in zip(SCENARIOS, gains_without_pext(), strict=True):
        case = Scenario(name)
        theirs, first, likeliest = case.a_probe()
        two_threads = statistics.median(
            seconds(case.batch()) / seconds(case.batch(threads=2)) for _ in range(7)
        )
        stores = best(*(partial(store, case.messages, case.size) for store in (yardstick.store, filled)))
        ratios = theirs / first, without_pext, likeliest / first, two_threads, stores[0] / stores[1]
        rows.append([name, duration(theirs), duration(first), *map(times, ratios)])
    header = ["Scenario", "Yardstick", "`first`", "Faster by", "Without `pext`", "`likeliest` slower by"]
    return table([*header, "Two threads", "`store` faster by"], rows)


def single_calls():
    small = Scenario("small")
    ours, theirs = best(each(small.memory.retrieve, small.probes[: small.few]), small.by_yardstick, rounds=5)
    yield "One `retrieve`, small scenario", ours / small.few, "the yardstick", theirs / small.few
    ours, theirs = best(lambda: filled(small.messages, small.size).recover(), small.by_yardstick)
    assert {*map(bytes, small.memory.recover().messages)} == {*map(bytes, small.messages)}
    yield (
        "`recover` of all its 5,000 messages",
        ours,
        "the yardstick, 5,000 probes",
        theirs / small.few * 5000,
    )


def alternation():
    """Each round stores new messages, since a repeat would find its rows in the cache."""
    messages, probes = sample(8, 8192, 26_000, 4)
    memory, rounds = filled(messages[:20_000], 8192), []
    for start in range(20_000, 26_000, 2000):
        first, second = slice(start, start + 1000), slice(start + 1000, start + 2000)
        in_turn = each(lambda m, p: (memory.store(m), memory.retrieve(p)), messages[second], probes[second])
        rounds.append(
            [
                seconds(each(memory.store, messages[first])) + seconds(each(memory.retrieve, probes[first])),
                seconds(in_turn),
            ]
        )
    apart, together = np.min(rounds, axis=0) / 1000
    yield "`store` and `retrieve` in turn, 8 x 8192", together, "the two alone", apart


def row_by_row():
    for count, width, symbols in (5000, 8, 100), (500, 17, 3), (2000, 40, 300), (1000, 200, 20):
        rows = np.random.default_rng(1).integers(symbols, size=(count, width)).astype(str).tolist()
        singly, at_once = best(
            lambda: each(gg.TableMemory(range(width)).store, rows)(),  # noqa: B023
            partial(gg.TableMemory.from_rows, rows),
        )
        yield f"A table row by row: {count:,} x {width}, {symbols} symbols", singly, "its batch", at_once


def streaming():
    rows = [*single_calls(), *alternation(), *row_by_row()]
    cells = (
        [
            name,
            duration(ours),
            rival,
            duration(theirs),
            f"{times(max(ours / theirs, theirs / ours))} " + ("faster" if ours < theirs else "slower"),
        ]
        for name, ours, rival, theirs in rows
    )
    return table(["Work", "Time", "Against", "Its time", "Ratio"], cells)


def options():
    rows, (messages, probes) = [], sample(*SCENARIOS["crowded"][:4])
    for name, option in OPTIONS.items():
        (storing,) = best(partial(filled, messages, 256, **option), rounds=2)
        memory, file = filled(messages, 256, **option), io.BytesIO()
        memory.save(file)
        network = memory._network
        room = (
            network.rows.nbytes + network.repeats.slots.nbytes + network.checksums.slots.nbytes,
            file.tell(),
        )
        retrieved = rate(memory, messages, probes[:20_000])
        probing = seconds(partial(memory.retrieve_many, probes[:PROBES])) / PROBES
        rows.append(
            [name, retrieved, duration(probing), duration(storing), *(f"{n / 1e6:.1f} MB" for n in room)]
        )
    return table(["Option", "`likeliest` retrieves", "A probe", "`store`", "In memory", "File"], rows)


def recovery():
    rows = []
    for stored in 5000, 7000, 8000:
        messages, probes = sample(8, 128, stored, 6)
        memory = filled(messages, 128)
        filled(messages[:10], 128).recover()  # any compiling
        spent, found = seconds(memory.recover), memory.recover()
        right = len({*map(bytes, found.messages)} & {*map(bytes, messages)})
        rates = (rate(memory, messages, probes, method) for method in ("likeliest", "posterior"))
        ceiling = gg.theory.retrieval_ceiling(8, 128, stored, 6)
        rows.append(
            [f"{stored:,}", f"{found.cliques:,}", duration(spent), f"{right:,}", *rates, f"{ceiling:.1%}"]
        )
    return table(
        ["Stored", "Cliques", "`recover`", "Recovered", "`likeliest`", "`posterior`", "Ceiling"], rows
    )


def by_columns(messages):
    """A dictionary for each column, from a symbol to the rows that have it."""
    indexes = [{} for _ in range(messages.shape[1])]
    for row in map(bytes, messages.astype(np.uint8)):
        for index, symbol in zip(indexes, row, strict=True):
            index.setdefault(symbol, []).append(row)
    return indexes


def look_up(indexes, probe):
    """The rows that fit a probe, from the shortest list of its known symbols."""
    known = [(column, symbol) for column, symbol in enumerate(probe) if symbol is not None]
    rows = min((indexes[column][symbol] for column, symbol in known), key=len)
    for column, symbol in known:
        rows = [row for row in rows if row[column] == symbol]
    return rows


def with_bits(make, messages):
    """What `make` builds of the messages, and the bits that it holds for each."""
    make(messages[:10])  # any importing and compiling
    tracemalloc.start()
    made = make(messages)
    bits = 8 * tracemalloc.get_traced_memory()[0] / len(messages)
    tracemalloc.stop()
    return made, bits


def dictionary(stored=20_000, asked=300):
    """Rows of 8 symbols out of 256, which are 64 bits, with 4 of them erased at random."""
    rows, rng = [], np.random.default_rng(1)
    for use, odds in ("Even", np.ones(256)), ("Skewed", 1 / np.arange(1, 257)):
        messages = rng.choice(256, size=(stored, 8), p=odds / odds.sum())
        wanted, erased = (
            list(map(tuple, messages[:asked].tolist())),
            rng.random((asked, 8)).argsort(axis=1) < 4,
        )
        probes = np.where(erased, None, messages[:asked]).tolist()
        makers = partial(filled, size=256), gg.TableMemory.from_rows, by_columns
        (memory, exact, indexes), bits = zip(*(with_bits(make, messages) for make in makers), strict=True)
        calls = {
            "`GBNN`": lambda probe, memory=memory: memory.retrieve(probe).message,
            "Exact `TableMemory`": lambda probe, exact=exact: exact.retrieve(probe).message,
            "A `dict` for each column": lambda probe, indexes=indexes: tuple(look_up(indexes, probe)[0]),
        }
        batches = (
            partial(memory.retrieve_many, np.where(erased, -1, messages[:asked])),
            partial(exact.retrieve_many, probes),
        )
        spent = best(*(each(call, probes) for call in calls.values()), *batches)
        for at, (name, call) in enumerate(calls.items()):
            right = np.mean([call(probe) == row for probe, row in zip(probes, wanted, strict=True)])
            in_batch = duration(spent[3 + at] / asked) if at < len(batches) else ""
            rows.append(
                [use, name, f"{bits[at]:,.0f}", f"{right:.0%}", duration(spent[at] / asked), in_batch]
            )
    return table(["Symbols", "Held in", "Bits for each row", "Right", "One probe", "In a batch"], rows)


def main():
    tables = {
        "memory": retrieval,
        "streaming": streaming,
        "options": options,
        "recovery": recovery,
        "dictionary": dictionary,
    }
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", action="append", choices=tables, help="may be repeated; the default is all")
    parser.add_argument("--update", action="store_true", help="put the tables into their pages")
    chosen = parser.parse_args()
    for name in chosen.only or tables:
        text = tables[name]()
        publish(name, text, chosen.update and name != "dictionary")
        if chosen.update and name == "dictionary":
            replace_block(ROOT / "docs" / "memory.md", name, text)


if __name__ == "__main__":
    main()
