"""Put measured figures into the docs."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from gbnn_graph._support.files import replacing
from gbnn_graph._support.reports import Markdown, markdown_table

ROOT = Path(__file__).resolve().parents[1]
_UNITS = ((1, "s"), (1e3, "ms"), (1e6, "µs"), (1e9, "ns"))


def replace_block(path: str | Path, name: str, text: str) -> None:
    """Replace what stands between ``<!-- measured: NAME -->`` and ``<!-- /measured -->`` in a page."""
    opening, closing = f"<!-- measured: {name} -->", "<!-- /measured -->"
    page = Path(path).read_text(encoding="utf-8")
    block = re.compile(f"{re.escape(opening)}.*?{re.escape(closing)}", re.DOTALL)
    page, found = block.subn(lambda _: f"{opening}\n\n{text.strip()}\n\n{closing}", page)
    if found != 1:
        raise ValueError(f"{path} has {found} blocks named {name!r}, not one")
    with replacing(path) as stream:
        stream.write(page.encode())


def duration(seconds: float) -> str:
    """Three significant digits, in the unit that suits."""
    scale, unit = next((s, u) for s, u in _UNITS if seconds * s >= 0.9995 or u == "ns")
    return f"{float(f'{seconds * scale:.3g}'):,g} {unit}"


def times(ratio: float) -> str:
    return f"{ratio:,.0f}x" if ratio >= 99.5 else f"{ratio:.1f}x"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table whose cells are Markdown of our own."""
    titles, *cells = ([Markdown(cell) for cell in row] for row in (header, *rows))
    return markdown_table(titles, cells)


def _cells(page: str, name: str) -> list[list[str]]:
    """The rows of the table in a block."""
    lines = page.partition(f"<!-- measured: {name} -->")[2].partition("<!--")[0].strip().splitlines()
    return [[cell.strip() for cell in line.strip("|").split("|")] for line in lines[2:]]


def _span(ratios: Iterable[str]) -> str:
    least, *_, most = sorted(ratios, key=lambda text: float(text[:-1].replace(",", "")))
    return f"{least} to {most}"


def update_headlines() -> None:
    """Repeat the main figures of docs/speed.md in the README."""
    page = (ROOT / "docs" / "speed.md").read_text(encoding="utf-8")

    def column(block: str, at: int, last: int | None = -1) -> list[str]:
        """The ratios in a column, leaving out the last row, which holds their mean."""
        return [row[at] for row in _cells(page, block)[:last] if row[at]]

    families = [ratio for at in (4, 5, 6) for ratio in column("families", at)]
    rows = [
        ('`backend="gbnn"`, 5 functions on 5 networks', "networkx", column("backend", 4, None)),
        ("Counting maximal cliques, 5 graphs", "igraph (C)", column("networks-maximal", 4)),
        ("Maximum clique, 6 hard graphs", "CliSAT (C++)", column("hard", 4)),
        ("Maximum clique, 15 DIMACS graphs", "MCQD (C++)", column("dimacs", 3)),
        ("Counting cliques across parts, 39 random graphs", "kpkc (C++)", families),
        ("Timetables and puzzles, 14 kinds", "CP-SAT (C++)", column("structured", 4)),
        ("Heaviest clique by its edges, 8 graphs", "MEWCat (C++)", column("pairs-mewcat", 4)),
        ("Costs on pairs, where toulbar2 has a proof", "toulbar2 (C++)", column("pairs-toulbar2", 4)),
        ("Independent sets of 3 real networks", "HiGHS (C++)", column("independent-highs", 4)),
        ("Large timetables, map labels and meshes", "CP-SAT, HiGHS, KaMIS", column("applied-proofs", 4)),
        ("Retrieval, the paper's three scenarios", "NumPy and igraph", column("memory", 3, None)),
    ]
    text = table(["Job", "Against", "Faster by"], ([job, rival, _span(each)] for job, rival, each in rows))
    replace_block(ROOT / "README.md", "headlines", text)


def publish(name: str, text: str, update: bool) -> None:
    """Print a block of docs/speed.md, and with `update` put it there."""
    print(f"\n{text}\n", flush=True)
    if update:
        replace_block(ROOT / "docs" / "speed.md", name, text)


if __name__ == "__main__":
    update_headlines()
