"""What GraphML and GEXF share: XML as a stream of tags, and typed values as text.

No tree is built, and no entity is expanded.
"""

import json
import math
import re
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple
from xml.parsers import expat

from gbnn_graph.errors import InputError
from gbnn_graph.formats import _writing
from gbnn_graph.formats._text import TRUTHS, number_of, without_mark

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}
)
_MOST_DEFAULTS = 10_000_000  # values that they may fill in, or one for each byte of a larger file
_TYPES = {str: "string", float: "double", bool: "boolean"}
_NUMBERS = ("int", "integer", "long", "float", "double", "short", "byte", "biginteger", "bigdecimal")


class Key(NamedTuple):
    """An attribute as a file declares it."""

    name: str
    type: str
    domain: str

    def parse(self, text: str) -> Any:
        """A value of this key. A whole number stays exact whatever its declared type, and a blank is none."""
        if self.type != "boolean" and self.type not in _NUMBERS:
            return text
        word = text.strip().lower()
        try:
            return None if not word else TRUTHS[word] if self.type == "boolean" else number_of(word)
        except (KeyError, ValueError):
            raise InputError(f"{text[:60]!r} is not of the type {self.type}, as {self.name!r} is") from None


def _refuse_declarations(name: str, system: str | None, public: str | None, has_subset: int) -> None:
    if has_subset:
        raise InputError("a DOCTYPE with declarations, such as entities, is not allowed")


def parse(
    data: bytes,
    start: Callable[[str, dict[str, str]], None],
    end: Callable[[str], None],
    text: Callable[[str], None],
    instruction: Callable[[str, str], None] | None = None,
) -> None:
    """Call a function for each piece of the document. An error of theirs is given the number of its line."""
    unmarked = without_mark(data)  # a byte-order mark overrules the declared encoding
    parser = expat.ParserCreate(None if len(unmarked) == len(data) else "utf-8")
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler, parser.ProcessingInstructionHandler = _refuse_declarations, instruction
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    body = unmarked.lstrip()
    skipped = unmarked.count(b"\n", 0, len(unmarked) - len(body))
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise InputError(f"line {error.lineno + skipped}: not valid XML, or cut short: {cause}") from None
    except (
        ValueError,
        LookupError,
        OverflowError,
    ) as error:  # ours, or an encoding that the parser does not know
        raise InputError(f"line {parser.CurrentLineNumber + skipped}: {error}") from None


def with_defaults(rows: list[dict[str, Any]], defaults: dict[str, Any], size: int) -> list[dict[str, Any]]:
    """The rows with the defaults filled in. `size` is that of the file."""
    if (filled := len(defaults) * len(rows)) > (most := max(_MOST_DEFAULTS, size)):
        raise InputError(f"the defaults fill in {filled:,} values, which is past the limit of {most:,}")
    return [{**defaults, **row} for row in rows] if defaults else rows


def is_text(value: object) -> bool:
    """Whether a value is a string that XML can hold."""
    return isinstance(value, str) and not _NOT_XML.search(value)


def clean(text: str) -> str:
    """The text, with an underscore for each character that XML cannot hold."""
    return _NOT_XML.sub("_", text)


def typed(values: Iterable[Any]) -> list[Any]:
    """A column whose values have one type; integers may stand among floats. Raises `Unwritable`."""
    plain: list[Any] = list(map(_writing.scalar, values))
    kinds = set(map(type, plain))
    if (len(kinds) > 1 and kinds != {int, float}) or (str in kinds and not all(map(is_text, plain))):
        raise _writing.Unwritable
    return plain


def type_of(values: Iterable[Any]) -> str:
    """The name that both formats give to the type of a `typed` column."""
    kinds = set(map(type, values))
    return next((name for kind, name in _TYPES.items() if kind in kinds), "long")


def spell(value: Any) -> str:
    """A `typed` value as it stands between tags or in quotes."""
    if isinstance(value, str):
        return value.translate(_ESCAPES)
    if isinstance(value, float) and not math.isfinite(value):
        return "NaN" if math.isnan(value) else "INF" if value > 0 else "-INF"
    return json.dumps(value) if isinstance(value, bool) else repr(value)
