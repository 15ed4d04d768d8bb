"""What the comments of an edge list say, as in SNAP's and KONECT's headers; and whether they are comments."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from gbnn_graph._support.checks import plural
from gbnn_graph._support.end_names import named_ends
from gbnn_graph.errors import InputError
from gbnn_graph.formats._edge_lists.body import Body
from gbnn_graph.formats._edge_lists.layout import Layout
from gbnn_graph.formats._edge_lists.rows import Sample
from gbnn_graph.formats._shared import scanning
from gbnn_graph.formats._shared.reading import UNDIRECTED, Reading
from gbnn_graph.formats._shared.streams import decoded, line_at
from gbnn_graph.formats._sheets.fields import SPACES, is_number
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import Labels, Partition, assemble_partite, from_pairs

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


def bipartite_graph(body: Body) -> Graph:
    """A part for each column. If both use a label, as KONECT's do, a vertex is (0 or 1, its label)."""
    (left, u), (right, v) = (np.unique(ends, return_inverse=True) for ends in body.pairs)
    sides = [Labels(body.labels).at(side) for side in (left, right)]
    if len(left) + len(right) > len(np.union1d(left, right)):
        sides = [[(part, label) for label in side] for part, side in enumerate(sides)]
    labels = sides[0] + sides[1]
    partition = Partition.of_sizes(range(2), [len(left), len(right)])
    return assemble_partite(Labels(labels), from_pairs(len(labels), u, v + len(left)), {}, partition)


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
            raise scanning.fault(line_at(text, match.start()), cause, comment)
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
