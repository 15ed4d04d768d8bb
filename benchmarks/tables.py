"""Measure table memories on real tables, beside filtering a DataFrame, and as the rows grow.

    python -m benchmarks.tables FOLDER [--probes 10000] [--rows 50000] [--page docs/tables.md]

Each CSV file in FOLDER is read as ``gbnn-graph store`` reads it. The figures are printed, and replace those
in the page. It exits with 1 if an exact table gives a row that does not fit or was never stored.
"""

import argparse
import io
import math
import sys
import tracemalloc
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import gbnn_graph as gg
from benchmarks.memory import best, each
from benchmarks.pages import ROOT, duration, replace_block, times
from gbnn_graph._support.environment import describe_cpu, describe_versions
from gbnn_graph._support.reports import markdown_table
from gbnn_graph.formats.internal import Dialect, read_messages

SEED = 1
TIMED = 5  # probes for each number of known cells


def as_probe(row, erased):
    cells = (gg.TableMemory.MISSING if cell is None else cell for cell in row)
    return [None if hidden else cell for cell, hidden in zip(cells, erased, strict=True)]


def masks(probes, width, hidden):
    return np.random.default_rng(SEED).random((probes, width)).argsort(axis=1) < hidden


def kilobytes(memory):
    file = io.BytesIO()
    memory.save(file)
    return f"{file.tell() / 1000:,.1f}"


def rates(rows, least_probes):
    """How often each kind of table is right, with a quarter of the cells erased."""
    wanted, width, stored = rows * math.ceil(least_probes / len(rows)), len(rows[0]), Counter(rows)
    probes = list(map(as_probe, wanted, masks(len(wanted), width, max(1, round(width / 4)))))
    figures = {"Probes with a quarter erased": f"{len(wanted):,}"}
    exact = gg.TableMemory.from_rows(rows)
    fitting = [sum(map(stored.get, exact.completions(probe))) for probe in probes]
    for name in "Exact", "Lossy":
        memory = exact if name == "Exact" else gg.TableMemory.from_rows(rows, exact=False)
        answers = memory.retrieve_many(probes)
        # Any row that fits is as likely to have been probed. Averaging over them takes out that noise.
        right = np.divide([stored[answer.message] for answer in answers], fitting)
        figures |= {
            f"{name}: right": f"{np.mean(right):.1%}",
            f"{name}: invented": f"{np.mean([answer.message not in stored for answer in answers]):.1%}",
            f"{name}: ambiguous": f"{np.mean([answer.ambiguous is not False for answer in answers]):.1%}",
            f"{name}: file, kB": kilobytes(memory),
        }
    return figures


def filtered(frame, known):
    """The rows that have the known cells. The frame holds integer codes, on which pandas is quickest."""
    fits = np.ones(len(frame), bool)
    for column, code in known.items():
        fits &= frame[column].to_numpy() == code
    return frame[fits]


def beside_pandas(rows):
    """Single probes with each number of known cells, and how many answers are not among the filter's rows."""
    memory, width, rng = gg.TableMemory.from_rows(rows), len(rows[0]), np.random.default_rng(SEED)
    frame = pd.DataFrame(rows).apply(lambda column: pd.factorize(column)[0])
    timings, strays = [], 0
    for known in range(width + 1):
        cases = list(
            zip(rng.integers(len(rows), size=TIMED), masks(TIMED, width, width - known), strict=True)
        )
        probes = [as_probe(rows[at], erased) for at, erased in cases]
        filters = [frame.iloc[at][~erased].to_dict() for at, erased in cases]
        timings.append(best(each(memory.retrieve, probes), each(partial(filtered, frame), filters)))
        for probe, cells in zip(probes, filters, strict=True):
            fitting = Counter(rows[at] for at in filtered(frame, cells).index)
            strays += fitting[memory.retrieve(probe).message] != max(fitting.values())
    ours, theirs = np.transpose(timings) / TIMED
    return {
        "Any number known: wrong answers": strays,
        "Any number known: a probe, at most": duration(ours.max()),
        "Any number known: pandas, at least": duration(theirs.min()),
        "Any number known: faster by, at least": times((theirs / ours).min()),
    }


def growth(count):
    """A table of identifiers, names and small codes, with so many rows and with ten times as many."""
    calls, room = [], []
    for size in count, 10 * count:
        rng = np.random.default_rng(SEED)
        rows = np.column_stack(
            [np.arange(size), rng.integers([size // 10 + 1, 100, 10, 3, 2], size=(size, 5))]
        )
        frame = pd.DataFrame(rows)
        tracemalloc.start()
        memory = gg.TableMemory.from_rows(frame)
        room.append(tracemalloc.get_traced_memory()[0])
        tracemalloc.stop()
        calls += partial(gg.TableMemory.from_rows, frame), partial(memory.retrieve_many, frame[[1, 2, 3]])
    storing, probing = np.reshape(best(*calls, rounds=2), (2, 2)).T
    lines = [
        ["Storing them", *map(duration, storing), times(storing[1] / storing[0])],
        ["A probe for each, 3 of 6 cells known", *map(duration, probing), times(probing[1] / probing[0])],
        ["Memory", *(f"{size / 1e6:,.1f} MB" for size in room), times(room[1] / room[0])],
    ]
    return markdown_table(["Exact table", f"{count:,} rows", f"{10 * count:,} rows", "Ratio"], lines)


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--probes", type=int, default=10_000, help="at least this many for each table")
    parser.add_argument("--rows", type=int, default=50_000, help="of the smaller table that shows growth")
    parser.add_argument("--page", type=Path, default=ROOT / "docs" / "tables.md")
    options = parser.parse_args(arguments)
    paths = sorted(options.folder.glob("*.csv"))
    if not paths:
        parser.error(f"there is no .csv file in {options.folder}")
    figures = []
    for path in paths:
        rows = read_messages(path.read_bytes(), Dialect(), None)[1]
        shape = {"Rows x columns": f"{len(rows):,} x {len(rows[0])}"}
        figures.append(shape | rates(rows, max(options.probes, 1)) | beside_pandas(rows))
    lines = [[name, *(table[name] for table in figures)] for name in figures[0]]
    text = markdown_table(["", *(path.stem for path in paths)], lines)
    text += f"\n\n{growth(max(options.rows, 1))}\n\nSeed {SEED}; {describe_cpu()}; {describe_versions()}."
    print(text)
    replace_block(options.page, "tables", text)
    return int(any(table["Any number known: wrong answers"] for table in figures))


if __name__ == "__main__":
    sys.exit(main())
