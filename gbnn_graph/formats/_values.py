"""Labels, part names and attribute values as text, and back."""

import json
import numbers
import re
from collections.abc import Hashable
from typing import Any

import numpy as np

from gbnn_graph.errors import InputError

MAX_DEPTH = 100
MAX_DIGITS = 600  # Python can be set to refuse integers of more than 640

_INTEGER = re.compile(rf"0|-?[1-9][0-9]{{0,{MAX_DIGITS - 1}}}")
_WHOLE = re.compile(rf"[-+]?[0-9]{{1,{MAX_DIGITS}}}")
_TOO_LARGE = 10**MAX_DIGITS


class Unwritable(Exception):
    """A value would not come back from JSON as it is."""


def too_deep() -> InputError:
    return InputError(f"the nesting is past the limit of {MAX_DEPTH} levels")


def label_of(word: str) -> int | str:
    """The label that a word stands for: an integer if it is spelled as Python spells one."""
    return int(word) if _INTEGER.fullmatch(word) else word


def number_of(word: str) -> int | float:
    """Parse a number, and keep an integer exact. Raises `ValueError`."""
    return int(word) if _WHOLE.fullmatch(word) else float(word)


def scalar(value: Any) -> bool | int | float | str:
    """A number or a string of any library as the equal built-in one. Raises `Unwritable`."""
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, numbers.Integral):
        if abs(int(value)) < _TOO_LARGE:
            return int(value)
    elif isinstance(value, float | np.floating) and (float(value) == value or value != value):
        return float(value)
    raise Unwritable


def jsonable(value: Any, *, hashable: bool, depth: int = 0) -> Any:
    """A value in the types of JSON, whose arrays stand for tuples if `hashable`. Raises `Unwritable`."""
    if depth > MAX_DEPTH // 2:
        raise Unwritable
    if value is None:
        return None
    if isinstance(value, tuple if hashable else list):
        return [jsonable(item, hashable=hashable, depth=depth + 1) for item in value]
    if isinstance(value, dict) and all(isinstance(key, str) for key in value):
        return {key: jsonable(item, hashable=hashable, depth=depth + 1) for key, item in value.items()}
    plain = scalar(value)
    if isinstance(plain, float) and not np.isfinite(plain):
        raise Unwritable
    return plain


def label_to_json(label: Hashable) -> str:
    """A label or a part's name as one line of ASCII. Raises `Unwritable`."""
    return json.dumps(jsonable(label, hashable=True))


def as_label(value: Any, depth: int = 0) -> Hashable:
    """Parsed JSON as a label or a part's name."""
    if isinstance(value, dict):
        raise InputError("an object cannot name a vertex or a part")
    if not isinstance(value, list):
        return value
    if depth > MAX_DEPTH:
        raise too_deep()
    return tuple([as_label(item, depth + 1) for item in value])


def parse_json(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}"
        ) from None
    except RecursionError:
        raise too_deep() from None
    except ValueError:
        raise InputError("an integer has too many digits") from None
