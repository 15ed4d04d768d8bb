"""From files, folders, families and graphs in memory to a name for each."""

import inspect
import itertools
import os
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from gbnn_graph import generators
from gbnn_graph._support.checks import unknown
from gbnn_graph.bench._folder import ASIDE, RESULTS
from gbnn_graph.bench._rows import printable
from gbnn_graph.errors import InputError
from gbnn_graph.formats.internal import told_by_name

Origin = Path | Callable[[], Any]  # a file, or what makes a graph

_FAMILY = re.compile(r"([A-Za-z_-]+):(\w+=.*)")
_NOTES = re.compile(r"(?i)readme|licen[cs]e|.*\.(md|rst|pdf|png)$")
_MAX_FAMILY = 100_000


class _Source(NamedTuple):
    names: tuple[str, ...]  # the shortest that no other source has is taken
    origin: Origin


def _values(text: str) -> Iterable[object]:
    if span := re.fullmatch(r"(\d{1,18})\.\.(\d{1,18})", text):
        numbers = range(int(span[1]), int(span[2]) + 1)
        if not 0 < len(numbers) <= _MAX_FAMILY:
            raise InputError(f"the range {text} must hold from 1 to {_MAX_FAMILY:,} numbers")
        return numbers
    if text.lower() in ("true", "false"):
        return [text.lower() == "true"]
    try:
        return [int(text) if text.isdecimal() else float(text)]
    except ValueError:
        raise InputError(f"{text!r} is not a number, a range such as 1..5, true or false") from None


def _family(family: str, settings: str) -> Iterator[_Source]:
    known = generators._families()
    if (generator := known.get(family.replace("_", "-"))) is None:
        raise unknown("family", family, known)
    options: dict[str, Any] = {}
    for name, _, text in (setting.strip().partition("=") for setting in settings.split(",")):
        if name in options:
            raise InputError(f"{name} is given twice")
        options[name] = _values(text)
    options.setdefault("seed", [0])
    signature = inspect.signature(generator)
    try:
        signature.bind(**options)
    except TypeError as error:
        raise InputError(f"{error}; {family} takes {', '.join(signature.parameters)}") from None
    for number, values in enumerate(itertools.product(*options.values())):
        if number == _MAX_FAMILY:
            raise InputError(f"the ranges make more than {_MAX_FAMILY:,} graphs")
        chosen = dict(zip(options, values, strict=True))
        spelled = ",".join(f"{name}={value}".lower() for name, value in chosen.items())
        yield _Source((f"{family}:{spelled}",), partial(generator, **chosen))


def _file(path: Path) -> _Source:
    stem = path.name
    while any(told_by_name(stem)):
        stem = Path(stem).stem
    return _Source((stem, path.name, f"{path.absolute().parent.name}/{path.name}", str(path)), path)


def _files(folder: Path, any_suffix: bool) -> list[_Source]:
    paths = [p for p in sorted(folder.iterdir()) if p.name[0] != "." and p.name not in (RESULTS, ASIDE)]
    paths = [path for path in paths if not _NOTES.match(path.name)]
    taken = [path for path in paths if path.is_file() and (any_suffix or told_by_name(path.name)[0])]
    if not taken:
        raise InputError(f"{folder} holds no graph file with a known suffix; name the files, or the format")
    if left := [path.name for path in paths if path.is_file() and path not in taken]:
        warnings.warn(f"in {folder}, left out for an unknown suffix: {', '.join(left[:5])}", stacklevel=6)
    return list(map(_file, taken))


def _itself(graph: Any) -> Any:
    return graph


def _sources(given: Any, any_suffix: bool) -> Iterator[_Source]:
    if isinstance(given, Mapping):
        for name, value in given.items():
            origin = Path(value) if isinstance(value, str | os.PathLike) else partial(_itself, value)
            yield _Source((str(name),), origin)
    elif isinstance(given, str) and (found := _FAMILY.fullmatch(given)) and not os.path.exists(given):
        try:
            yield from _family(*found.groups())
        except InputError as error:
            raise InputError(f"{given}: {error}") from None
    elif isinstance(given, str | os.PathLike):
        yield from _files(Path(given), any_suffix) if os.path.isdir(given) else [_file(Path(given))]
    elif isinstance(given, list | tuple | Iterator):
        for item in given:
            yield from _sources(item, any_suffix)
    else:
        raise InputError(
            "an instance is a file, a folder, a family such as 'model-rb:k=20,seed=1..3', or a graph "
            f"under a name, as in {{'mine': graph}}; not {type(given).__name__}"
        )


def named_origins(given: Any, any_suffix: bool) -> dict[str, Origin]:
    """Where each graph comes from, under its shortest distinct name. A file given twice counts once."""
    distinct = {
        (source.names[0], source.origin.resolve() if isinstance(source.origin, Path) else number): source
        for number, source in enumerate(_sources(given, any_suffix))
    }
    uses = Counter(name for source in distinct.values() for name in set(source.names))
    named = {}
    for source in distinct.values():
        name = printable(next((name for name in source.names if uses[name] == 1), source.names[-1]))
        if name in named:
            raise InputError(f"two instances are named {name!r}")
        named[name] = source.origin
    return named
