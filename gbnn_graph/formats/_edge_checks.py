"""Signs, in an edge list's edges and comments, that another graph was meant than the one that was read."""

import re
import unicodedata
from collections.abc import Hashable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags
from gbnn_graph._support.checks import plural
from gbnn_graph.errors import InputError
from gbnn_graph.formats._edge_layout import Layout
from gbnn_graph.formats._table import (
    MISSING,
    SAMPLE_ROWS,
    SPACES,
    TOTALS,
    Sample,
    is_attribute,
    is_number,
    tidy,
)
from gbnn_graph.formats._text import UNDIRECTED, Reading, count_of, decoded, line_at, line_error
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import named_ends


class Body(NamedTuple):
    """The edges of an edge list as they were read, a row each, before they become a graph."""

    labels: Sequence[Any]
    pairs: Array  # (2, rows), as positions among the labels
    is_arc: Flags  # for each row, whether Gephi's column calls it directed; empty without that column
    words: Sequence[str] = ()  # the distinct spellings, unless all are plain numbers


def first_row_doubt(row: str, otherwise: str) -> str:
    return f"the first row, {row}, is read as an edge; if it {otherwise}, start it with #"


# Signs that a row is no edge, or that a label is not what was meant.


def _holds_counts(cells: list[str], body: Body) -> bool:
    """Whether the first row could give the numbers of vertices and edges, as some collections have it."""
    numbers, rest = [count_of(cell) or 0 for cell in cells], body.pairs[:, 1:]
    rows = rest.shape[1]
    if not rows or not all(numbers[:2]):
        return False
    order, edges = numbers[:2]
    if rows in numbers[1 : 2 + (order == edges)] or rows == 2 * edges:
        is_cut = False
    elif rows == order > 3:
        order, is_cut = edges, False
    elif edges == body.labels[-1] > max(order + 1, rows) > 10:
        is_cut = True
    else:
        return False
    used = np.flatnonzero(np.bincount(rest.ravel()))
    last = body.labels[used[-1]]
    largest = last if type(last) is int else 0  # integers are in rising order
    if is_cut:
        return order - largest in (0, 1)
    is_apart = not np.isin(body.pairs[:, 0], used).any()
    return order == len(used) or (order > len(used) and (order >= largest or is_apart))


def _names_columns(cells: list[str], body: Body, layout: Layout) -> bool:
    """Whether the first row is 0, 1, 2, as pandas names columns, and does not fit the rest as an edge."""
    (zero, one), rest = body.pairs[:, 0], body.pairs[:, 1:]
    if cells != list(map(str, range(len(cells)))) or not rest.size or (rest == zero).any():
        return False
    if not (rest == one).any():
        return layout.separator != SPACES or 2 not in body.labels[:3]
    is_path = (rest[1] - rest[0] == 1).all()
    return layout.separator != SPACES and rest.shape[1] > 10 and not is_path


def _first_row(body: Body, layout: Layout) -> Iterator[str]:
    if layout.first is None or len(layout.first.cells) < 2 or not body.pairs.size:
        return
    cells = layout.first.cells
    is_only_number = (
        len(body.words) > 2 and cells[0] == cells[1] and [*filter(is_number, body.words)] == cells[:1]
    )
    if is_only_number or _holds_counts(cells, body):
        yield first_row_doubt(" ".join(cells), "holds counts")
    elif not body.words and _names_columns(cells, body, layout):
        yield first_row_doubt(layout.separator.join(cells), "is a header")


def _likeness(word: str) -> Hashable:
    """The same for two labels that a person may have meant as one."""
    plain = word.lower() if word.isascii() else unicodedata.normalize("NFKC", tidy(word)).casefold()
    return (
        float(plain.replace(",", "."))
        if len(plain) < 16 and plain[-1:].isdigit() and is_number(plain)
        else plain
    )


def _twins(body: Body) -> Iterator[str]:
    first: dict[Hashable, str] = {}
    for word in map(str, body.labels if body.words else ()):
        twin = first.setdefault(_likeness(word), word)
        if twin == word:
            continue
        if tidy(twin) == tidy(word):
            pair, how = f"{twin!a} and {word!a}", "how an accent or a space is encoded"
        else:
            pair, how = f"{twin!r} and {word!r}", "how a number is written" if is_number(word) else "case"
        yield f"the labels {pair} differ only in {how}, and are read as two vertices"
        return


def _repeats_header(layout: Layout, words: list[str]) -> bool:
    """Whether both names of the ends are labels too; or one is, and the header could be an edge."""
    if not layout.header:
        return False
    repeats = sum(layout.header[at] in words for at in layout.ends)
    return repeats > bool(named_ends(layout.header) or any(map(is_attribute, layout.header)))


def _stray_labels(body: Body, layout: Layout) -> Iterator[str]:
    """Labels that come from a missing value, a second header, a line of totals or a split cell."""
    words = [word for word in body.words if not is_number(word)]
    if not words:
        return
    rows = body.pairs.shape[1]
    last = body.pairs[0, -1] if rows else 0
    opened = next((word for word in words if word[0] in "([" and not re.search(r"[)\]]", word)), None)
    if missing := MISSING.intersection(words):
        yield f"{min(missing)!r} is read as a label; if it stands for a missing end, take its rows out"
    elif _repeats_header(layout, words):
        yield f"line {layout.skipped} is read as the header, and names from it occur again as labels"
    elif rows > 2 and TOTALS.fullmatch(str(body.labels[last])) and (body.pairs == last).sum() == 1:
        yield "the last row looks like totals, and is read as an edge"
    elif remark := next((word for word in words if word.startswith(("//", "/*"))), None):
        yield f"{remark[:60]!r} is read as a label; if it starts a comment, use # for that"
    elif opened and any(re.fullmatch(r"[^(\[]*[)\]]", word) for word in words):
        yield f"{opened!r} is read as a label; if it is part of a tuple or a list, that needs quotes"
    elif len(words) <= 4 and len(body.words) > len(words) + 2:
        strays = [v for v, label in enumerate(body.labels) if label in words]
        if 0 < np.isin(body.pairs, strays).any(axis=0).sum() <= min(2, rows // 3):
            yield f"{words[0]!r} is read as a label, though nearly all the others are numbers"


def _unproved_ends(body: Body, layout: Layout) -> Sequence[str]:
    """The doubts about the two columns, unless the rest of a long file shows that they share their labels."""
    if not layout.doubts or body.pairs.shape[1] <= SAMPLE_ROWS:
        return layout.doubts
    left, right = (np.bincount(ends, minlength=len(body.labels)) > 0 for ends in body.pairs)
    return () if (left & right).mean() > 0.1 and not layout.is_linked else layout.doubts


def _all_pairs(graph: Graph, layout: Layout) -> Iterator[str]:
    """A matrix in long form lists the pairs that are no edges too."""
    order = len(graph)
    if layout.has_zeros and order > 2 and 2 * graph.number_of_edges() == order * (order - 1):
        yield "every pair is listed, and is read as an edge even if its weight is 0; if not, take out its row"


def doubts_about(graph: Graph, body: Body, layout: Layout) -> list[str]:
    return [
        *_unproved_ends(body, layout),
        *_first_row(body, layout),
        *_twins(body),
        *_stray_labels(body, layout),
        *_all_pairs(graph, layout),
    ]


# What the comments say, as in SNAP's and KONECT's headers; and whether they are comments.


_DIRECTED = re.compile(
    r"(?i)^%\s*asym\b|^\W*directed\s*$|(?<!not )(?<!not a )(?<!non-)(?<!un-)"
    r"\bdirected( \w+)? (graph|network|edges)\b|\bdirected\W+(true|yes|1)\b|\b(type|graph):\s*directed\b"
)
_COMMENT = re.compile(rb"(?m)^[ \t]*+(?!# gbnn-graph )([#%].*)")
_MOST_COMMENTS = 10_000  # that are looked at
_KONECT = re.compile(r"(?i)%\s*(sym|asym|bip)\b")


def konect_kind(comments: Sequence[str]) -> str | None:
    found = _KONECT.match(comments[0]) if comments else None
    return found[1].lower() if found else None


def is_bipartite(comments: Sequence[str]) -> bool:
    return konect_kind(comments) == "bip"


def _declared_counts(comments: Sequence[str]) -> tuple[int | None, int | None]:
    """The numbers of vertices and of edges. KONECT's number of vertices is only a bound, and is left out."""
    if konect_kind(comments) and (found := re.fullmatch(r"%\s*(\d{1,18})(\s+\d+)*", "".join(comments[1:2]))):
        return None, int(found[1])
    top = "\n".join(comments)
    order, edges = (
        re.search(rf"(?im)(?:^\W*|\d\W+)(?:number of )?(?:{noun})\s*[:=]\s*(\d{{1,18}})(?![,.]?\d)", top)
        for noun in ("nodes|vertices", "edges")
    )
    return int(order[1]) if order and edges else None, int(edges[1]) if edges else None


def _counts(comments: Sequence[str], body: Body, graph: Graph) -> Iterator[str]:
    order, edges = _declared_counts(comments)
    rows = body.pairs.shape[1]
    if edges is not None and edges != rows and 2 * edges != rows and edges != graph.number_of_edges():
        hint = "; is it cut short?" * (rows < edges)
        yield f"its header declares {plural(edges, 'edge')}, and the file has {rows:,}{hint}"
    if order is not None and order != len(graph):
        yield f"its header declares {plural(order, 'vertex', 'vertices')}, and the edges name {len(graph):,}"


def _direction(comments: Sequence[str], body: Body, reading: Reading) -> Iterator[str]:
    if any(map(_DIRECTED.search, comments)):
        sign, arcs = "its header", body.pairs
    elif body.is_arc.any():
        sign, arcs = "its column Type", np.concatenate([body.pairs, body.pairs[::-1, ~body.is_arc]], axis=1)
    else:
        return
    if arc := reading.one_way(arcs):
        u, v = (body.labels[end] for end in arc)
        yield (
            f"{sign} says that the graph is directed, and the arc from {u!r} to {v!r} has no reverse; "
            f"each arc is read as an edge, which {UNDIRECTED} confirms"
        )


def with_tags_quoted(text: bytes, layout: Layout) -> bytes:
    """Below a header, make rows of the lines that start with a hashtag, if the second column has some too."""
    if not layout.header or layout.separator == SPACES or layout.ends != (0, 1) or b"#" not in text:
        return text
    mark = re.escape(layout.separator.encode())
    *above, below = text.split(b"\n", layout.skipped)
    if not re.search(rb"(?m)^[^\n%b]*+%b ?#\w" % (mark, mark), below):
        return text
    return b"\n".join([*above, re.sub(rb'(?m)^#\w[^\n"%b]*+(?=%b)' % (mark, mark), rb'"\g<0>"', below)])


def _all_comments(text: bytes) -> list[re.Match[bytes]]:
    """The comments but our own. The search ends at the last mark, which is mostly near the top."""
    end = text.find(b"\n", max(text.rfind(b"#"), text.rfind(b"%"), 0))
    return list(islice(_COMMENT.finditer(text, 0, len(text) if end < 0 else end), _MOST_COMMENTS))


def _may_be_edge(comment: str, layout: Layout, words: set[str]) -> bool:
    """Whether a line that starts with # or % has the shape of a row, and is no edge that was put aside."""
    cells = [cell.strip() for cell in comment.split(None if layout.separator == SPACES else layout.separator)]
    if layout.separator == SPACES and cells[2:3] and cells[2].startswith("{"):
        cells = cells[:2]
    bare = cells[0][1:].strip()
    if len(cells) != layout.width or not bare or is_number(bare) or named_ends([bare, *cells[1:]]):
        return False
    if cells[0][1].isspace():
        return bare not in words and cells[layout.ends[1]] in words
    return layout.separator != SPACES or cells[1] in words or cells[1].startswith(("#", "%"))


def _is_lgl(comments: Sequence[str], sample: Sample) -> bool:
    """In LGL, ``# a`` starts the neighbours of a, each on a line with the weight of its edge."""
    heads = [comment.split() for comment in comments]
    if not sample.comments or not sample.rows or any(len(head) != 2 or head[0] != "#" for head in heads):
        return False
    are_weighted = all(len(row.cells) == 2 and is_number(row.cells[1]) for row in sample.rows)
    kinds = {is_number(row.cells[0]) for row in sample.rows} | {is_number(head[1]) for head in heads}
    return are_weighted and len(kinds) == 1


def check_comments(text: bytes, sample: Sample, layout: Layout, body: Body, reading: Reading) -> None:
    """Refuse or doubt a file where the lines that start with # or % may be more than comments."""
    matches = _all_comments(text)
    comments = [decoded(match[1]).rstrip() for match in matches]
    if layout.needs_numbers and _is_lgl(comments, sample):
        if len(comments) > 1:
            raise InputError("this is LGL, where '# a' starts the neighbours of a, and it is not read")
        reading.doubts.append(f"{comments[0]!r} is read as a comment; if this is LGL, it is not read rightly")
    words = set(body.words)
    has_tags = any(word[0] == "#" for word in words)
    for match, comment in zip(matches, comments, strict=True):
        if has_tags and re.match(r"#\w", comment):
            cause = (
                "a comment, or an edge like others in this file? Put a label that starts with '#' in quotes"
            )
            raise line_error(line_at(text, match.start()), cause, comment)
    is_header = bool(layout.header) and bool(sample.rows) and layout.skipped < sample.rows[0].line
    for match, comment in list(zip(matches, comments, strict=True))[len(sample.comments) * is_header :]:
        if _may_be_edge(comment, layout, words):
            reading.doubts.append(
                f"line {line_at(text, match.start())}, {comment[:60]!r}, is read as a comment; "
                "if it is an edge, put its first label in quotes"
            )
            return


def doubts_from_header(comments: Sequence[str], body: Body, graph: Graph, reading: Reading) -> list[str]:
    """Where the edges disagree with what the file says of itself."""
    arcs = () if is_bipartite(comments) else _direction(comments, body, reading)
    return [*_counts(comments, body, graph), *arcs]
