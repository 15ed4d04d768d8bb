"""Rows and cells: the syntax of CSV, for edge lists, matrices and a memory's tables alike."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Indices
from gbnn_graph._support.text import to_cell
from gbnn_graph.errors import InputError
from gbnn_graph.formats import _writing
from gbnn_graph.formats._text import Reading, label_of, line_error, number_of
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import (
    EdgeTable,
    Labels,
    Partition,
    assemble_partite,
    from_pairs,
    named_ends,
    plain_name,
    with_edge_data,
)

SPACES = " "  # as a separator, any run of spaces and tabs
SEPARATOR_LINE = re.compile(r'(?i)"?sep=(.)"?[,;\t ]*\n')  # a first line for Excel
TOTALS = re.compile(r"(?i)(grand )?(totals?|sum):?")
_NUMBER = re.compile(r"(?i)[-+]?((\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?|inf|nan)")


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")

    def fault(self, cause: str, separator: str) -> InputError:
        return line_error(self.line, cause, separator.join(self.cells))


def usual_width(rows: Iterable[Row]) -> int:
    """The commonest number of cells, and the largest of several. It is 0 without rows."""
    counts = Counter(len(row.cells) for row in rows)
    return max(counts, key=lambda width: (counts[width], width), default=0)


def is_number(field: str) -> bool:
    return _NUMBER.fullmatch(field) is not None


def _quoted_row(line: str, more: Iterator[str], separator: str, quote: str) -> tuple[list[str], int]:
    """The fields of the row that starts with a line, and how many lines it takes. Raises `csv.Error`."""
    if separator == SPACES:
        line = re.sub(rf"({quote}[^{quote}]*{quote})|\s+", lambda found: found[1] or " ", line.strip()) + "\n"
    elif f"{quote} " in line or "\t" in line:  # csv takes no padding after a closing quote
        pad, mark = rf"[^\S\n{re.escape(separator)}]*", re.escape(separator)
        line = re.sub(rf"(?:^|(?<={mark})){pad}((?:{quote}[^{quote}]*{quote})+){pad}", r"\1", line)
    reader = csv.reader(
        chain([line], more), delimiter=separator, quotechar=quote, skipinitialspace=True, strict=True
    )
    return next(reader), reader.line_num


def split_rows(
    text: str,
    separator: str,
    quote: str = '"',
    *,
    line: int = 1,
    clean: Callable[[str], str] = str.strip,
    comments: tuple[str, ...] = (),
    advice: str = "",
) -> Iterator[Row]:
    """The rows that have any content, with `clean` applied to each field. A field in quotes may span lines.

    The text ends in a line feed, and its first line has the number `line`. A line that starts with one of
    `comments` is left out. `advice` ends the message about a stray quote.
    """
    mark = None if separator == SPACES else separator
    contents = (found[0] for found in re.finditer(r".*\n", text))
    for content in contents:
        lines = 1
        if comments and content.lstrip().startswith(comments):
            fields = []
        elif not quote or quote not in content:
            fields = content.split(mark)
        else:
            try:
                fields, lines = _quoted_row(content, contents, separator, quote)
            except csv.Error as error:
                cause = f"the quotes do not enclose a whole cell{advice}"
                raise line_error(line, str(error) if "limit" in str(error) else cause, content) from None
        cells = list(map(clean, fields))
        if any(cells):
            yield Row(line, cells)
        line += lines


def as_field(text: str, *, quoted: bool = False) -> str:
    """Text as a field. It is in quotes if `quoted`, or if any of the usual separators would divide it."""
    return '"{}"'.format(text.replace('"', '""')) if quoted or re.search(r'[,;\t"\r\n]', text) else text


_ODD_SPACES = str.maketrans("\u00a0\u2007\u202f", "   ", "\ufeff")  # files that were joined have marks inside
SINGLE_QUOTED = re.compile(r"'([^']*)'")


def tidy(text: str) -> str:
    """Text without the differences that nobody can see."""
    return unicodedata.normalize("NFC", text.translate(_ODD_SPACES)).strip()


# The rows of a graph's table, and what separates their cells.


SAMPLE_ROWS = 200
_HEAD = 1 << 20  # bytes in which the layout shows
_LONGEST_COMMENT = 2000  # characters that are looked at
_SEPARATORS = ("\t", ";", ",")  # in order of preference


class Sample(NamedTuple):
    """The top of a file."""

    separator: str
    rows: list[Row]
    comments: list[str]  # those above the first row, with their marks; of very many, the first and the last
    skipped: int  # 1 if the first line announces the separator, and else 0


def edge_rows(text: str, separator: str) -> Iterator[Row]:
    """The rows that are neither blank nor comments."""
    if "{'" in text and '"' in text:  # the quotes in networkx's dictionary are Python's
        text = re.sub(r"(?m)(?<=[ \t,;|])\{'.*\}$", "{}", text)
    rows = split_rows(text, separator, comments=("#", "%", ",,\n", ";;\n", ",\n", ";\n"))
    if separator != "\t":
        return rows
    # A line may have spaces, among lines that have tabs.
    return (row if len(row.cells) > 1 else _at_spaces(row) for row in rows)


def _at_spaces(row: Row) -> Row:
    """The row split at its spaces, unless it reads as a title."""
    split = next(split_rows(row.cells[0] + "\n", SPACES, line=row.line), row)
    return split if len(split.cells) == 2 or is_number(split.cells[0]) or is_number(split.cells[-1]) else row


def without_extras(cells: list[str], separator: str) -> list[str]:
    """A row of a file with no header, less tabs that only align, a comment, and networkx's dictionary."""
    if separator == "\t" and "" in cells:
        cells = list(filter(None, cells))
    marks = ("{", "#") if separator in (SPACES, "\t") else "{"
    for at in range(2, len(cells)):
        if cells[at].startswith(marks):
            return cells[:at]
    return cells


def _separator(text: str) -> str:
    """The separator that most of the first rows have."""
    if plainest := re.match(r"\s*source([,;\t])target\b", text):
        return plainest[1]
    text = re.sub(r'(?<=[,;\t])"[^"]*+"', '""', text[: 1 << 16])  # a cell in quotes may span lines
    lines = islice(re.finditer(r"(?m)^[^\S\n]*+(?![#%]|[,; \t]*+$).+", text), 50)
    # Not in quotes, in the dictionary that networkx appends, in a comment, or after two numbers and a space.
    texts = [re.sub(r'"[^"]*+"|\s[{#].*|^\s*+\d++ ++\d++(\s.*|$)', "_", line[0].strip()) for line in lines]
    texts = [re.sub(r"(?<!\s)\s*+([,;])\s*", r"\1", text) for text in texts]
    for mark in _SEPARATORS:
        if 2 * sum(mark in text for text in texts) > len(texts):
            return mark
    # A bar also occurs in labels, so it separates only where white space does not.
    barred = [text for text in texts if "|" in text]
    only_bars = any(" " not in text for text in barred) or all(" | " in text for text in barred)
    return "|" if 2 * len(barred) > len(texts) and only_bars else SPACES


def _top_comments(text: bytes) -> re.Match[bytes]:
    """The comments and blank lines with which a text starts."""
    return re.match(rb"(\s*+[#%].*+)*+", text)  # type: ignore[return-value]


def sample_of(text: bytes, reading: Reading) -> Sample:
    start = _top_comments(text).end()
    top = text[:start].decode()
    head = text[start : text.find(b"\n", start + _HEAD) + 1 or None].decode() + "\n"
    told = SEPARATOR_LINE.match(head)
    separator = reading.separator or (told[1] if told else _separator(head))
    rows: list[Row] = []
    try:
        rows.extend(islice(edge_rows("\n" * top.count("\n") + head, separator), bool(told), SAMPLE_ROWS))
    except InputError:  # the head may end inside quotes; a real fault is met again in the body
        if not rows:
            raise
    comments = [line.strip()[:_LONGEST_COMMENT] for line in top.split("\n") if line.strip()]
    del comments[SAMPLE_ROWS:-1]
    return Sample(separator, rows, comments, int(bool(told)))


# What the name of a column says about it, and whether a row is made of names.


GUARDED = "gbnn_guarded"  # names an empty column, in a table whose labels are guarded against spreadsheets
EXACT = "gbnn_exact"  # likewise, in one that would raise a doubt and is to be read as it stands
MISSING = frozenset(
    {"NA", "N/A", "n/a", "<NA>", "NaN", "nan", "NaT", "NULL", "null", "None", "\\N"}
    | {"#N/A", "#NV", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "(blank)"}  # spreadsheets'
)
# As people write them, and as spreadsheets do in the languages whose names of ends we know.
TRUTHS = dict.fromkeys(["true", "yes", "wahr", "vrai", "verdadero"], True)
TRUTHS |= dict.fromkeys(["false", "no", "falsch", "faux", "falso"], False)

# As pandas, R and its readr name the column of row numbers, also after one more round through a file.
_INDEX = re.compile(r"|#|unnamed:\d+|index|level\d|row(name|id|number)?s?|edge(id|no|number)?")
_IDENTIFIER = re.compile(r"id|x|1|no|nr|n|num|number|key|idx|eid")  # of an edge, or of a vertex
_ATTRIBUTE = re.compile(
    r"(edge)?(weights?|value|score|cost|count|distance|length|capacity|strength|rating|sign|amount|duration"
    r"|frequency|similarity|time|timestamp|date|year|type|kind|label|relation|relationship|interaction|notes?"
    r"|comment|colou?r)|w|gbnnguarded|gbnnexact|connected|linked"
)
_OPPOSITES = {
    frozenset(pair.split("/"))
    for pair in re.findall(
        r"\S+",
        "0/1 1/2 a/b u/v i/j x/y s/t from/to source/target src/dst src/tgt left/right head/tail first/second "
        "sender/receiver sender/recipient parent/child origin/destination ego/alter who/whom "
        "start/end desde/hasta origen/destino von/nach quelle/ziel bait/prey",
    )
}
_PEERS = re.compile(r"friend|neighbo|partner|contact|colleague|coauthor|peer|follow")
_DIGITS = re.compile(r"\d+")
_LETTERS_OF_ENDS = (["u", "v"], ["i", "j"], ["x", "y"], ["s", "t"])


def is_index(name: str) -> bool:
    return _INDEX.fullmatch(plain_name(name)) is not None


def is_identifier(name: str) -> bool:
    return _IDENTIFIER.fullmatch(plain_name(name)) is not None


def is_attribute(name: str) -> bool:
    return _ATTRIBUTE.fullmatch(plain_name(name)) is not None


def _stem(word: str) -> str:
    return _DIGITS.sub("0", word)


def _words(name: str) -> list[str]:
    return [word.lower() for word in re.findall(r"\d+|[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+", name)]


def are_paired(first: str, second: str, names: Collection[str] = ()) -> bool:
    """Whether two names differ in one pair of opposites, and are not the start of a series among `names`.

    >>> are_paired("fromUser", "toUser"), are_paired("V1", "V2", ["V1", "V2", "V3"])
    (True, False)
    """
    one, other = _words(first), _words(second)
    differences = [{a, b} for a, b in zip(one, other, strict=False) if a != b]
    if len(one) != len(other) or len(differences) != 1 or differences[0] not in _OPPOSITES:
        return False
    return list(map(_stem, names)).count(_stem(first)) < 3


def are_of_one_kind(first: str, second: str) -> bool:
    """Whether the names of two columns show that both hold the same kind of thing.

    >>> are_of_one_kind("follower", "followee"), are_of_one_kind("user_id", "movie_id")
    (True, False)
    """
    one, other = (plain_name(name).removesuffix("id") for name in (first, second))
    longest = max(len(one), len(other))
    root = max(3, longest - 3)  # all but an ending
    if are_paired(first, second) or _stem(one) == _stem(other) or one[:root] == other[:root]:
        return True
    these, those = ([word for word in _words(name) if word != "id"] for name in (first, second))
    if these[-1:] == those[-1:] or (min(len(these), len(those)) > 1 and these[0] == those[0]):
        return True  # as user and other_user are, or node_in and node_out
    return longest < 2 or "other" in these[-1:] + those[-1:] or _PEERS.search(f"{one} {other}") is not None


def is_simple(first: Sequence[object], second: Sequence[object]) -> bool:
    """Whether two columns, as the ends of edges, give no loop and no edge twice."""
    edges = {frozenset(edge) for edge in zip(first, second, strict=True)}
    return len(edges) == len(first) and all(len(edge) == 2 for edge in edges)


def _look_like_labels(words: Sequence[str], labels: Collection[str]) -> bool:
    """Whether each word differs from some label only in its digits, as ``v1`` does from ``v25``."""
    return all(_stem(word) in map(_stem, labels) for word in words)


def is_header(words: Sequence[str], labels: set[str]) -> bool:
    """Whether the two words of a first row are names, given the labels in the rest of the file."""
    if labels.intersection(words) or any(map(is_number, words)):
        return False
    if labels and all(map(is_number, labels)):
        return True
    if len(words[0]) == 1:
        return list(words) in _LETTERS_OF_ENDS and min(map(len, labels), default=0) > 1
    return bool(named_ends(words) or (labels and are_paired(*words))) and not _look_like_labels(words, labels)


def may_be_header(words: Sequence[str], labels: set[str], is_table: bool) -> bool:
    """Whether a first row stands apart: the rest of the file has neither its two words, nor their like."""
    if not labels or labels.intersection(words):
        return False
    if _look_like_labels(words, labels):
        return named_ends(words) is not None
    are_letters = all(len(word) == 1 and word.isalpha() for word in (*words, min(labels, key=len)))
    return is_table or not are_letters or list(words) in _LETTERS_OF_ENDS


# Labels as the words of an edge list or the fields of a table, and our records in such files.


VERTEX, EMPTY = "# gbnn-graph vertex ", "# gbnn-graph empty"
_PLAIN = re.compile(r"[\w.+-]+")  # any other label might pass for a comment, or for several fields


def vertex_words(graph: Graph, clean: Callable[[str], str], lost: list[str]) -> list[str]:
    """A word for each vertex that a reader keeps apart from the others. Parts and attributes are lost."""
    labels = _writing.labels(graph, lost)
    whole = all_whole(clean(str(label)) for label in labels if type(label) is not int)
    words = _writing.words(labels, (lambda text: clean(text).replace(".", "_")) if whole else clean, lost)
    _writing.shape_only(graph, lost)
    return words


def one_line(text: str) -> str:
    return "".join(letter if letter.isprintable() else "_" for letter in text).strip()


def in_every_row(table: EdgeTable, name: str, gap: Any) -> list[Any]:
    """An attribute of the edges, with `gap` in the rows that have no value."""
    rows, values = table.columns.get(name, ([], []))
    column = np.full(len(table.u), gap, object)
    column[rows] = values
    return column.tolist()


def cells_of(values: Iterable[Any], separator: str) -> list[str]:
    """The values of an attribute as cells. Raises `Unwritable`, unless `values_of` gives them back."""
    plain = list(map(_writing.scalar, values))
    cells = list(map(str, plain))
    back = values_of([cell.strip() for cell in cells], decimal_comma=separator != ",")
    is_same = all(a == b or (a != a and b is None) for a, b in zip(plain, back, strict=True))
    if not is_same or not "".join(cells).replace("\n", "").replace("\t", "").isprintable():
        raise _writing.Unwritable
    return cells


def as_fields(columns: Sequence[Sequence[str]]) -> tuple[list[list[str]], bool]:
    """Words as fields; and whether they are guarded, since a spreadsheet would run one of them."""
    words = dict.fromkeys(chain.from_iterable(columns))
    guarded = {word: new for word in words if (new := to_cell(word)) != word and not is_number(word)}
    # An apostrophe of a label's own needs a guard only among others, to be told from theirs.
    is_guarded = any(word[0] != "'" for word in guarded)
    fields = {}
    for word in words:
        text = guarded.get(word, word) if is_guarded else word
        fields[word] = as_field(text, quoted=bool(text) and not _PLAIN.fullmatch(text))
    return [list(map(fields.__getitem__, column)) for column in columns], is_guarded


# Cells as labels and as values.


def two_mode_graph(
    left: Sequence[Any], right: Sequence[Any], u: Indices, v: Indices, columns: dict[str, Any]
) -> Graph:
    """Two parts, with edges from positions in one to those in the other.

    If both use a label, as KONECT's do, every vertex is (0 or 1, its label).
    """
    labels = [*left, *right]
    if not set(left).isdisjoint(right):
        labels = [(part, label) for part, side in enumerate((left, right)) for label in side]
    v = v + len(left)
    partition = Partition.of_sizes(range(2), [len(left), len(right)])
    graph = assemble_partite(Labels.checked(labels), from_pairs(len(labels), u, v), {}, partition)
    return with_edge_data(graph, u, v, columns)


_VALUE = re.compile(
    r"(-|\+(?![0-9]{7}))?((0|[1-9][0-9]*)?\.[0-9]+|0|[1-9][0-9]*)([eE][-+][0-9]{1,3}|e[0-9]{1,2})?|-?inf"
)  # and no code, as 007 and +4930123456 are
# Thousands in groups, before the other mark as the point: 1,234.5 or 1.234,5 or 1 234,5.
_GROUPED = re.compile(r"-?[1-9][0-9]{0,2}([,.' \u00a0\u202f])[0-9]{3}(?:\1[0-9]{3})*(?!\1)([.,])[0-9]+")


def _ungrouped(cell: str, group: str, point: str) -> str:
    is_regular = re.fullmatch(rf"-?[0-9]{{1,3}}([{group}][0-9]{{3}})*([{point}][0-9]+)?", cell)
    return cell.replace(group, "").replace(point, ".") if is_regular or group not in cell else ""


def values_of(cells: Sequence[str], *, decimal_comma: bool) -> list[Any]:
    """A column as numbers or as Booleans, if all its cells are those or missing; and else as text."""
    meanings: dict[str, Any]
    distinct = set(cells).difference([""])
    spelled = {cell: cell for cell in distinct - MISSING}
    if grouped := next(filter(None, map(_GROUPED.fullmatch, spelled)), None):
        spelled = {cell: _ungrouped(cell, grouped[1], grouped[2]) for cell in spelled}
    # 1,234 may be a thousand, so it stays text unless another cell shows that the comma is a point.
    elif decimal_comma and any(re.fullmatch(r"-?(0,\d+|\d+,(\d\d?|\d{4,}))", cell) for cell in spelled):
        spelled = {cell: cell.replace(",", ".") for cell in spelled}
    if spelled and all(map(_VALUE.fullmatch, spelled.values())):
        meanings = {cell: number_of(word) for cell, word in spelled.items()}
        if float in map(type, meanings.values()):  # one type for the column, where that changes no value
            meanings = {cell: float(x) if abs(x) < 2**53 else x for cell, x in meanings.items()}
    elif spelled and {cell.lower() for cell in spelled} <= {"true", "false"}:
        meanings = {cell: cell.lower() == "true" for cell in spelled}
    else:
        meanings = {cell: cell for cell in distinct}
    return list(map(meanings.get, cells))


_POINTED = re.compile(r"-?[0-9]+(\.0+|(\.[0-9]+)?[eE]\+[0-9]{1,2})")


def without_point(word: str) -> str:
    """A whole number that was written as a float, as an integer. Any other word stays."""
    if _POINTED.fullmatch(word) and float(word).is_integer() and abs(float(word)) < 2**53:
        return str(int(float(word)))
    return word


def all_whole(words: Iterable[str]) -> bool:
    """Whether "2" and "2.0" are one vertex, as where a spreadsheet or pandas has made a column floats."""
    return all(type(label_of(without_point(word))) is int for word in words)
