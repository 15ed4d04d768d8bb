"""Measure how well a memory completes the rows of real tables.

    python -m benchmarks.tables FOLDER [--probes 10000] [--page docs/tables.md]

Each CSV file in FOLDER is read as ``gbnn-graph store`` reads it. The figures are printed, and replace those
in the page. It exits with 1 if a stored row does not retrieve itself, if a wrong answer is called unique, or
if a memory with checksums invents a row or is more than a point behind a plain table.
"""

import argparse
import io
import math
import sys
from collections import Counter
from pathlib import Path

import numpy as np

import gbnn_graph as gg
from benchmarks.pages import ROOT, replace_block
from gbnn_graph._support.environment import describe_cpu, describe_versions
from gbnn_graph._support.reports import markdown_table
from gbnn_graph.formats.internal import Dialect, read_messages

SEED = 1
MEMORIES = {"Edges alone": {}, "With counts": {"counts": True}, "With checksums": {"checksums": True}}


def as_probe(row, erased):
    cells = (gg.TableMemory.MISSING if cell is None else cell for cell in row)
    return [None if hidden else cell for cell, hidden in zip(cells, erased, strict=True)]


def lookup(codes, row, erased):
    """In a plain table: the chance that a matching row is right, whether the matches differ, and how many."""
    matching = codes[(codes[:, ~erased] == row[~erased]).all(axis=1)]
    right = (matching == row).all(axis=1)
    return right.mean(), not right.all(), len(right)


def kilobytes(memory):
    file = io.BytesIO()
    memory.save(file)
    return f"{file.tell() / 1000:,.1f}"


def measure(path, least_probes):
    """The figures for one table, and whether the memories kept their promises."""
    sheet, rows = read_messages(path.read_bytes(), Dialect(), None)
    width, stored = len(sheet.names), Counter(rows)
    wanted, hidden = (rows * math.ceil(least_probes / len(rows))), max(1, round(width / 4))
    erased = np.random.default_rng(SEED).random((len(wanted), width)).argsort(axis=1) < hidden
    probes = list(map(as_probe, wanted, erased))
    codes = np.stack(
        [np.unique(list(map(repr, column)), return_inverse=True)[1] for column in zip(*rows, strict=True)], 1
    )
    plain = np.array([lookup(codes, codes[at % len(rows)], mask) for at, mask in enumerate(erased)])
    figures = {
        "Rows x columns": f"{len(rows):,} x {width}",
        "Probes": f"{len(wanted):,}",
        "Cells erased in each": hidden,
        "Plain table: right": f"{plain[:, 0].mean():.1%}",
        "Plain table: ambiguous": f"{plain[:, 1].mean():.1%}",
    }
    sound = True
    for name, options in MEMORIES.items():
        memory = gg.TableMemory.from_rows(rows, sheet.names, **options)
        whole = memory.retrieve_many([as_probe(row, [False] * width) for row in rows])
        answers = memory.retrieve_many(probes)
        right = np.array([answer.message == row for answer, row in zip(answers, wanted, strict=True)])
        unique = np.array([answer.ambiguous is False for answer in answers])
        invented = np.mean([answer.message not in stored for answer in answers])
        # Any matching row is as likely to have been probed. Averaging over them takes out that noise.
        rate = np.mean([stored[answer.message] for answer in answers] / plain[:, 2])
        figures |= {
            f"{name}: right": f"{rate:.1%}",
            f"{name}: invented": f"{invented:.1%}",
            f"{name}: ambiguous": f"{1 - unique.mean():.1%}",
            f"{name}: file, kB": kilobytes(memory),
        }
        sound &= [answer.message for answer in whole] == rows and right[unique].all()
        if memory.checksums:
            sound &= invented == 0 and rate >= plain[:, 0].mean() - 0.01
    return figures, bool(sound)


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--probes", type=int, default=10_000, help="at least this many for each table")
    parser.add_argument("--page", type=Path, default=ROOT / "docs" / "tables.md")
    options = parser.parse_args(arguments)
    paths = sorted(options.folder.glob("*.csv"))
    if not paths:
        parser.error(f"there is no .csv file in {options.folder}")
    figures, sound = zip(*(measure(path, max(options.probes, 1)) for path in paths), strict=True)
    rows = [[name, *(each[name] for each in figures)] for name in figures[0]]
    text = markdown_table(["", *(path.stem for path in paths)], rows)
    text += f"\n\nSeed {SEED}; {describe_cpu()}; {describe_versions()}."
    print(text)
    replace_block(options.page, "tables", text)
    return 0 if all(sound) else 1


if __name__ == "__main__":
    sys.exit(main())
