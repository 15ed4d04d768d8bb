"""Labels as the words of an edge list or the fields of a table, and our records in such files."""

import re
from collections.abc import Callable

from gbnn_graph._support.text import to_cell
from gbnn_graph.formats._edge_lists.body import all_whole
from gbnn_graph.formats._shared import losses
from gbnn_graph.formats._sheets.fields import as_field, is_number
from gbnn_graph.graph import Graph

VERTEX, EMPTY = "# gbnn-graph vertex ", "# gbnn-graph empty"
_PLAIN = re.compile(r"[\w.+-]+")  # any other label might pass for a comment, or for several fields


def vertex_words(graph: Graph, clean: Callable[[str], str], lost: list[str]) -> list[str]:
    """A word for each vertex that a reader keeps apart from the others. Parts and attributes are lost."""
    labels = losses.labels(graph, lost)
    whole = all_whole(clean(str(label)) for label in labels if type(label) is not int)
    words = losses.words(labels, (lambda text: clean(text).replace(".", "_")) if whole else clean, lost)
    losses.shape_only(graph, lost)
    return words


def _one_line(text: str) -> str:
    return "".join(letter if letter.isprintable() else "_" for letter in text).strip()


def table_fields(graph: Graph, lost: list[str]) -> tuple[list[str], bool]:
    """A field for each vertex; and whether they are guarded, since a spreadsheet would run one of them."""
    words = vertex_words(graph, _one_line, lost)
    guarded = [word if is_number(word) else to_cell(word) for word in words]
    # An apostrophe of a label's own needs a guard only among others, to be told from theirs.
    is_guarded = any(new != word and word[0] != "'" for new, word in zip(guarded, words, strict=True))
    fields = [
        as_field(word, quoted=not _PLAIN.fullmatch(word)) for word in (guarded if is_guarded else words)
    ]
    return fields, is_guarded
