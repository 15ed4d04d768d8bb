"""Refusals of an edge list whose rows, labels or comments show that another graph may be meant.

Each error names the line, the two readings, and the option for each.
"""

import re
import unicodedata
from collections.abc import Hashable, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from gbnn_graph._support.checks import plural
from gbnn_graph.errors import InputError
from gbnn_graph.formats._edge_layout import Layout
from gbnn_graph.formats._edge_rows import Body
from gbnn_graph.formats._table import (
    MISSING,
    SAMPLE_ROWS,
    SPACES,
    TOTALS,
    TRUTHS,
    Row,
    Sample,
    are_of_one_kind,
    edge_rows,
    is_identifier,
    is_index,
    is_number,
    tidy,
)
from gbnn_graph.formats._text import (
    HEADER,
    NO_HEADER,
    ONE_MODE,
    TWO_MODE,
    VERBATIM,
    Reading,
    count_of,
    line_at,
    line_error,
    skip_option,
)
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import named_ends, plain_name, proper_edges


def _rows(text: bytes, layout: Layout) -> Iterator[Row]:
    """The rows of edges once more, to find the line for an error."""
    return (row for row in edge_rows(text.decode() + "\n", layout.separator) if row.line > layout.skipped)


def _fault_at(row: int, cause: str, text: bytes, layout: Layout) -> InputError:
    found = next(islice(_rows(text, layout), row, None), None)
    return found.fault(cause, layout.separator) if found else InputError(cause)


def _sides(body: Body) -> tuple[np.ndarray, np.ndarray]:
    """Which vertices occur as first ends, and which as second ends."""
    left, right = (np.bincount(ends, minlength=len(body.labels)) > 0 for ends in body.pairs)
    return left, right


# The first row, and the two columns.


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


def _names_columns(cells: list[str], body: Body, layout: Layout, text: bytes) -> bool:
    """Whether the first row is 0, 1, 2, as pandas names columns, and does not fit the rest as an edge."""
    zero, rest = body.pairs[0, 0], body.pairs[:, 1:]
    if cells != list(map(str, range(len(cells)))) or not rest.size or (rest == zero).any():
        return False
    is_path = not body.words and (np.diff(body.pairs, axis=0) == 1).all() and body.pairs[1, 0] in rest
    return not is_path and (layout.separator != SPACES or not re.match(rb"\n*0 1\b", text))


def check_first_row(text: bytes, layout: Layout, body: Body) -> None:
    if layout.first is None or not body.pairs.size:
        return
    cells = layout.first.cells
    is_only_number = (
        len(body.words) > 2 and cells[0] == cells[1] and [*filter(is_number, body.words)] == cells[:1]
    )
    if is_only_number or _holds_counts(cells, body):
        other = f"the counts of vertices and edges, which {skip_option(layout.first.line)} leaves out"
    elif _names_columns(cells, body, layout, text):
        other = f"a header, as {HEADER} says"
    else:
        return
    raise layout.first.fault(f"{other}; or an edge, as {NO_HEADER} says", layout.separator)


def check_ends(layout: Layout, body: Body, reading: Reading) -> None:
    """Refuse two columns that may not be the ends, or that may number two kinds of things."""
    if layout.doubt is not None:
        # Below the first rows, a long file may show that the two columns share their labels after all.
        top = body.pairs[:, :SAMPLE_ROWS]
        if np.isin(*top).any() or np.logical_and(*_sides(body)).mean() <= 0.1:
            raise layout.doubt
    if not layout.header or reading.two_mode is not None or named_ends(layout.header) == layout.ends:
        return
    names = [layout.header[at] for at in layout.ends]
    is_asked = reading.columns is None or all(plain_name(name).endswith("id") for name in names)
    if is_asked and not are_of_one_kind(*names):
        shared = np.flatnonzero(np.logical_and(*_sides(body)))
        if len(shared) and type(label := body.labels[shared[0]]) is int:
            raise InputError(
                f"line {max(layout.skipped, 1)}: below this header, {label} occurs both as {names[0]!r} "
                f"and as {names[1]!r}; those are two vertices with {TWO_MODE}, and one with {ONE_MODE}"
            )


# Rows that may be no edges.


_CONNECTION = re.compile(
    r"(is|has|are)?(edge)?(weight|value|connect|link|edge|exist|present|adjacen|tie|related|friend|match).*|w"
)
_TIME = re.compile(r"(?i)time(stamp)?|day|step")  # which may start at 0
_MARKS: dict[Any, bool] = {0: False, 1: True, "n": False, "y": True, "f": False, "t": True, **TRUTHS}


def check_zeros(text: bytes, layout: Layout, body: Body, graph: Graph) -> None:
    """Refuse a table that may list the pairs that are not joined too."""
    if found := zero_rows(body):
        is_zero, is_binary, name = found
        order = len(graph)
        left, right = (int(side.sum()) for side in _sides(body))
        pairs = (
            order * (order - 1) // 2,
            left * right if left + right == order and min(left, right) > 1 else -1,
        )
        if is_binary or (order > 2 and proper_edges(graph) >= min(p for p in pairs if p >= 0)):
            cause = (
                f"by its {name!r}, this row is an edge with --zero-edges (zero_edges=True), "
                "and a pair that is not joined with --no-zero-edges (zero_edges=False)"
            )
            raise _fault_at(int(is_zero.argmax()), cause, text, layout)


def zero_rows(body: Body) -> tuple[np.ndarray, bool, str] | None:
    """Which rows have 0 or False for their weight; whether the others all have 1; and that column's name."""
    for name, values in body.columns.items():
        is_alone = len(body.columns) == 1 and not (
            is_identifier(name) or is_index(name) or _TIME.fullmatch(name)
        )
        if not (is_alone or _CONNECTION.fullmatch(plain_name(name))):
            continue
        if isinstance(values, np.ndarray):
            if not values.all():
                return values == 0, bool(((values == 0) | (values == 1)).all()), name
            continue
        keys = (value.lower() if isinstance(value, str) else value for value in values)
        marks = [_MARKS.get(key, key) if isinstance(key, Hashable) else key for key in keys]
        if any(is_zero := [mark is False for mark in marks]):
            return np.array(is_zero), all(mark is None or isinstance(mark, bool) for mark in marks), name
    return None


def _spelling(word: str) -> str:
    """The same for two labels that may be meant as one. Single letters in two cases are not."""
    plain = word if word.isascii() else unicodedata.normalize("NFKC", tidy(word))
    return plain.lower().removesuffix(".0").removesuffix(",0") if len(plain) > 1 else plain


def _odd_labels(body: Body, layout: Layout) -> Iterator[tuple[str, str]]:
    """The words that may be no labels of their own, each with what else it may be."""
    words, pairs = body.words, body.pairs
    texts = [word for word in words if not (word[-1:].isdigit() and is_number(word))]
    is_numbered = len(texts) <= 2 < len(words) - len(texts)
    # Among letters, or beside other signs, a sign is a label like the rest.
    are_names = all(len(word) > 1 or word in "?-" for word in texts) and any(len(word) > 1 for word in texts)

    def only_meet(first: str, second: str) -> bool:
        ends = np.isin(pairs, [v for v, label in enumerate(body.labels) if label in (first, second)])
        return bool(ends.any() and (ends[0] == ends[1]).all() and (pairs[0] != pairs[1])[ends[0]].all())

    for word in sorted(MISSING.union("?-" * (is_numbered or are_names)).intersection(texts)):
        yield word, "a missing end, whose rows must go"
    names = [layout.header[at] for at in layout.ends] if layout.header else []
    for pair in (names, texts * is_numbered):
        if len(pair) == 2 and len(words) > 2 and set(pair) <= set(texts) and only_meet(*pair):
            yield pair[0], "part of a second header or of a remark, which must go"
    last = str(body.labels[pairs[0, -1]]) if pairs.shape[1] > 2 else ""
    if TOTALS.fullmatch(last) and (pairs == pairs[0, -1]).sum() == 1:
        yield last, "the start of a row of totals, which must go"
    all_words = "\n".join(words)
    for remark in re.findall(r"(?m)^/[/*].*", all_words)[:10] if "/" in all_words else ():
        if body.labels.index(remark) not in pairs[1]:
            yield remark, "a comment, which must start with #"
    if ("(" in all_words or "[" in all_words) and re.search(r"(?m)^[^(\[\n]*[)\]]$", all_words):
        for opened in re.findall(r"(?m)^[(\[][^)\]\n]*$", all_words):
            yield opened, "half of a tuple, which needs quotes"
    if len(words) == len(body.labels) and (
        not all_words.isascii() or ".0" in all_words or ",0" in all_words or all_words != all_words.lower()
    ):
        first: dict[str, str] = {}
        for word in words:
            if (twin := first.setdefault(_spelling(word), word)) != word:
                yield word, f"{word!a} is another spelling of {twin!a}, and they must be made the same"


def check_labels(text: bytes, layout: Layout, body: Body, declared: Sequence[str]) -> None:
    if not body.words:
        return
    if found := re.search(rb"[\x01-\x08\x0e-\x1b]", text):
        raise line_error(
            line_at(text, found.start()), "a control character, so this is not text", found[0].decode()
        )
    is_ours = text.startswith((b"source,target", b"source\ttarget"))  # which quotes only odd labels
    for word, other in _odd_labels(body, layout):
        # R puts the label "NA" in quotes, and no missing value.
        if word in declared or ((is_ours or word in MISSING) and f'"{word}"'.encode() in text):
            continue
        cause = f"{word[:60]!r} is a label, as {VERBATIM} says; or {other}"
        row = next((row for row in _rows(text, layout) if word in row.cells), None)
        raise row.fault(cause, layout.separator) if row else InputError(cause)


# What the comments say, as in SNAP's and KONECT's headers; and whether they are comments.


_DIRECTED = re.compile(
    r"(?i)^%\s*asym\b|^\W*directed\s*$|(?<!not )(?<!not a )(?<!non-)(?<!un-)"
    r"\bdirected( \w+)? (graph|network|edges)\b|\bdirected\W+(true|yes|1)\b|\b(type|graph):\s*directed\b"
    r"|^\W*(this is )?(a )?digraph\b"
)
# A comment of nothing but counts. Its vertices may include some without edges, so only its edges are checked.
_COUNTS_IN_WORDS = re.compile(
    r"(?im)^\W*(?:\d+ (?:nodes|vertices)(?:,| and)? (\d{1,18}) edges"
    r"|(?:nodes|vertices) \d+,? edges (\d{1,18}))\W*$"
)
_COMMENT = re.compile(rb"(?m)^[ \t]*+(?!# gbnn-graph )([#%].*)")
_MOST_COMMENTS = 10_000  # that are looked at


def konect_words(comments: Sequence[str]) -> list[str]:
    """The words of KONECT's first line, such as ``sym`` and ``dynamic``. Other files have none."""
    words = "".join(comments[:1]).lower().removeprefix("%").split()
    return words if words[:1] in (["sym"], ["asym"], ["bip"]) else []


def _declared_counts(comments: Sequence[str]) -> tuple[int | None, int | None]:
    """The numbers of vertices and of edges. KONECT's number of vertices is only a bound, and is left out."""
    if konect_words(comments) and (found := re.fullmatch(r"%\s*(\d{1,18})(\s+\d+)*", "".join(comments[1:2]))):
        return None, int(found[1])
    top = "\n".join(comments)
    order, edges = (
        re.search(rf"(?im)(?:^\W*|\d\W+)(?:number of )?(?:{noun})\s*[:=]\s*(\d{{1,18}})(?![,.]?\d)", top)
        for noun in ("nodes|vertices", "edges")
    )
    if not edges and (found := _COUNTS_IN_WORDS.search(top)):
        return None, int(found[1] or found[2])
    return int(order[1]) if order and edges else None, int(edges[1]) if edges else None


def _line_of(comment: str, text: bytes) -> int:
    return line_at(text, max(text.find(comment.encode()), 0))


def check_counts(text: bytes, comments: Sequence[str], body: Body, graph: Graph) -> None:
    """Refuse a file that has other numbers of edges or vertices than its comments declare."""
    order, edges = _declared_counts(comments) if comments else (None, None)
    rows = body.pairs.shape[1]
    if edges is not None and rows not in (edges, 2 * edges) and edges != graph.number_of_edges():
        cause = f"{plural(edges, 'edge')} declared, {rows:,} found"
    elif order is not None and order != len(graph):
        cause = f"{plural(order, 'vertex', 'vertices')} declared, {len(graph):,} found in the edges"
    else:
        return
    line = _line_of(next(comment for comment in comments if str(edges) in comment), text)
    raise InputError(f"line {line}: {cause}; the file is cut short, or {skip_option(line)} reads it as it is")


def check_direction(
    text: bytes, comments: Sequence[str], layout: Layout, body: Body, reading: Reading
) -> None:
    """Refuse arcs, unless each has its reverse."""
    kinds: Any = next((values for name, values in body.columns.items() if plain_name(name) == "type"), [])
    if comment := next(filter(_DIRECTED.search, comments), None):
        sign, arcs = f"line {_line_of(comment, text)} says so", body.pairs
    elif isinstance(kinds, list) and any(is_arc := [str(kind).lower() == "directed" for kind in kinds]):
        sign = f"the column Type of line {layout.skipped} says so"
        arcs = np.concatenate([body.pairs, body.pairs[::-1, ~np.array(is_arc)]], axis=1)
    else:
        return
    if arc := reading.one_way(arcs):
        u, v = (body.labels[end] for end in arc)
        reading.directed(f"{sign}, and the arc from {u!r} to {v!r} has no reverse")


def with_tags_quoted(text: bytes, layout: Layout) -> bytes:
    """Below a header, make rows of the lines that start with a hashtag, if the second column has some too."""
    if not layout.header or layout.separator == SPACES or layout.ends != (0, 1) or b"#" not in text:
        return text
    mark = re.escape(layout.separator.encode())
    *above, below = text.split(b"\n", layout.skipped)
    if not re.search(rb"(?m)^[^\n%b]*+%b ?#\w" % (mark, mark), below):
        return text
    return b"\n".join([*above, re.sub(rb'(?m)^#\w[^\n"%b]*+(?=%b)' % (mark, mark), rb'"\g<0>"', below)])


def _may_be_edge(comment: str, layout: Layout, words: set[str], is_below_header: bool) -> bool:
    """Whether a line that starts with # or % has the shape of a row, and is no edge that was put aside."""
    cells = [cell.strip() for cell in comment.split(None if layout.separator == SPACES else layout.separator)]
    if layout.separator == SPACES and cells[2:3] and cells[2].startswith("{"):
        cells = cells[:2]
    bare = cells[0][1:]
    if (
        len(cells) != layout.width
        or not bare[:1].strip()
        or is_number(bare)
        or cells[1:] == [*layout.header[1:]]
    ):
        return False
    return (
        (is_below_header and layout.separator != SPACES)
        or cells[1] in words
        or cells[1].startswith(("#", "%"))
    )


def _is_lgl(comments: Sequence[str], sample: Sample) -> bool:
    """In LGL, ``# a`` starts the neighbours of a, each on a line with the weight of its edge."""
    heads = [comment.split() for comment in comments]
    if not sample.comments or not sample.rows or any(len(head) != 2 or head[0] != "#" for head in heads):
        return False
    are_weighted = all(len(row.cells) == 2 and is_number(row.cells[1]) for row in sample.rows)
    kinds = {is_number(row.cells[0]) for row in sample.rows} | {is_number(head[1]) for head in heads}
    return are_weighted and len(kinds) == 1


def check_comments(text: bytes, sample: Sample, layout: Layout, body: Body) -> None:
    """Refuse a file in which the lines that start with # or % may be more than comments."""
    last = max(text.rfind(b"#"), text.rfind(b"%"))  # the search ends there, which is mostly near the top
    if last < 0:
        return
    matches = list(
        islice(_COMMENT.finditer(text, 0, text.find(b"\n", last) + 1 or len(text)), _MOST_COMMENTS)
    )
    comments = [match[1].decode().rstrip() for match in matches]
    words = set(body.words)
    has_tags = any(word[0] == "#" for word in words)
    is_lgl = layout.needs_numbers and _is_lgl(comments, sample)
    for at, (match, comment) in enumerate(zip(matches, comments, strict=True)):
        is_tag = has_tags and re.match(r"#\w", comment)
        if is_lgl or is_tag or _may_be_edge(comment, layout, words, at >= len(sample.comments)):
            other = (
                "a vertex of LGL, which is not read" if is_lgl else "an edge, whose first label needs quotes"
            )
            raise line_error(
                line_at(text, match.start()), f"a comment, or {other}; {VERBATIM} skips it", comment
            )
