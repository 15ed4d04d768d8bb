"""Messages and probes as users give them, checked and put in the arrays that kernels take."""

import math
import numbers
import operator
from collections.abc import Iterable, Mapping, Set
from typing import Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Indices, Matrix, Words
from gbnn_graph._kernels.decorators import kernel
from gbnn_graph._kernels.words import set_bit, span
from gbnn_graph._support.interrupts import AT_ONCE, batches
from gbnn_graph.errors import InputError

ERASED = -1

NO_BLURS = np.zeros(1, np.int64), np.empty(0, np.int64)


class Probes(NamedTuple):
    """`symbols` has shape (P, C). A cell is a symbol, `ERASED`, or ``-2 - i`` for the blurred symbol i.

    Blurred symbol i is one of ``members[starts[i]:starts[i + 1]]``, which are sorted.
    """

    symbols: Matrix[np.int64]
    starts: Indices
    members: Indices

    def only(self, which: slice | Array) -> "Probes":
        return Probes(self.symbols[which], self.starts, self.members)

    def named(self, probe: int, cluster: int) -> list[int]:
        """The symbols that one cell names: one if it is known, its members if blurred, and none if erased."""
        cell = self.symbols.item(probe, cluster)
        if cell < ERASED:
            return self.members[self.starts[-2 - cell] : self.starts[-1 - cell]].tolist()
        return [] if cell == ERASED else [cell]


def is_row(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Set | Mapping)


def _listed(value: Any, what: str) -> Any:
    """An array or a list of whatever the caller gave."""
    if isinstance(value, np.ma.MaskedArray):
        return value.tolist()  # with None where it is masked
    if hasattr(value, "__array__") and np.ndim(value) > 0:
        return np.asarray(value)
    if not is_row(value) or isinstance(value, np.ndarray):
        raise InputError(f"{what} must be a sequence of symbols, one for each cluster, not {value!r}")
    return list(value)


def _rows(batch: Any, clusters: int, what: str) -> Any:
    """A numeric (n, clusters) array if the input is that plain, and otherwise rows of the right length."""
    if not (isinstance(batch, np.ndarray) and batch.ndim == 2):
        batch = [
            row if type(row) in (list, tuple) else _listed(row, f"row {n}") for n, row in enumerate(batch)
        ]
    for number, row in enumerate(batch[:1] if isinstance(batch, np.ndarray) else batch):
        if len(row) != clusters:
            fault = (
                f"cluster {len(row)} has none" if len(row) < clusters else f"there is no cluster {clusters}"
            )
            raise InputError(f"row {number} has {len(row)} symbols, and a {what} needs {clusters}: {fault}")
    if len(batch) == 0:
        return np.empty((0, clusters), np.int64)
    try:  # a long list goes in batches, since NumPy does not look for Ctrl-C while it converts one
        long = isinstance(batch, list) and len(batch) > AT_ONCE
        array = np.concatenate([*map(np.asarray, batches(batch))]) if long else np.asarray(batch)
    except (TypeError, ValueError):
        return batch
    return array if array.ndim == 2 and array.dtype.kind in "biuf" else batch


def _symbol(value: Any, row: int, cluster: int, size: int, hint: str = "") -> int:
    if isinstance(value, np.generic):
        value = value.item()
    place = f"row {row}, cluster {cluster}"
    if not isinstance(value, int) and not (
        isinstance(value, numbers.Real) and math.isfinite(value) and value == math.floor(value)
    ):
        raise InputError(f"{place}: the symbol {value!r} is not a whole number{hint}")
    symbol: Any = value
    if not 0 <= symbol < size:
        raise InputError(f"{place}: the symbol {value!r} is out of the range 0 to {size - 1}{hint}")
    return int(symbol)


def _is_plain(batch: Any, sizes: Indices, least: int) -> bool:
    """Whether it is an array of rows of integers, each from `least` to its cluster's last symbol.

    This test of the usual input reads the array twice, and makes no other.
    """
    if not (type(batch) is np.ndarray and batch.dtype.kind in "iu" and batch.shape[1:] == sizes.shape):
        return False
    if len(batch) == 0 or batch.min() < least:
        return False
    return bool(batch.max() < sizes.min() or (batch.max(axis=0) < sizes).all())


def _plain_row(row: Any, sizes: Indices, least: int) -> Indices | None:
    """One row of integers from `least` up as a batch, with None as `ERASED`; or None for any other input.

    On so few symbols, Python's loop is quicker than NumPy's checks.
    """
    cells = row.tolist() if type(row) is np.ndarray and row.ndim == 1 and row.dtype.kind in "iu" else row
    if type(cells) not in (list, tuple) or len(cells) != len(sizes):
        return None
    try:
        cells = [ERASED if cell is None else operator.index(cell) for cell in cells]
    except TypeError:
        return None
    in_range = least <= min(cells) and all(map(operator.lt, cells, sizes.tolist()))
    return np.array(cells, np.int64, ndmin=2) if in_range else None


def _checked(array: Array, sizes: Indices, erased: Flags | None, hint: str) -> Indices:
    good = (array >= 0) & (array < sizes)
    if array.dtype.kind == "f":
        good &= array == np.floor(array)
    if erased is not None:
        good |= erased
    if not good.all():
        row, cluster = np.argwhere(~good)[0].tolist()
        _symbol(array[row, cluster], row, cluster, sizes.item(cluster), hint)
    if erased is None:
        return np.require(array, np.int64, ["C", "A", "W"])
    symbols = np.full(array.shape, ERASED, np.int64)
    np.copyto(symbols, array, casting="unsafe", where=~erased)
    return symbols


def as_batch(messages: Any) -> Any:
    """One message or many, as an array or a list of them. Their symbols are not checked."""
    batch = _listed(messages, "a message")
    return [batch] if len(batch) and not is_row(batch[0]) else batch


def as_messages(messages: Any, sizes: Indices) -> Indices:
    """One message or many, as an (M, C) array."""
    if (single := _plain_row(messages, sizes, 0)) is not None:
        return single
    if _is_plain(messages, sizes, 0):
        return np.require(messages, np.int64, ["C", "A", "W"])
    rows = _rows(as_batch(messages), len(sizes), "message")
    if isinstance(rows, np.ndarray) and rows.dtype.kind in "biuf":
        return _checked(rows, sizes, None, "")
    limits = sizes.tolist()
    cells = [[_symbol(value, r, c, limits[c]) for c, value in enumerate(row)] for r, row in enumerate(rows)]
    return np.array(cells, np.int64)


def as_mask(given: Any, shape: tuple[int, int], name: str = "erased") -> Flags:
    """A Boolean mask for a batch, from one for the batch or for each row. None is all False."""
    if given is None:
        return np.zeros(shape, np.bool_)
    try:
        mask = np.asarray(given)
    except ValueError:
        mask = np.empty(0, object)
    if mask.dtype != np.bool_ or mask.shape not in (shape, shape[1:]):
        raise InputError(
            f"{name} must be a Boolean mask of shape {shape} or {shape[1:]}, "
            f"not {mask.dtype} of shape {mask.shape}"
        )
    return np.broadcast_to(mask, shape)


def as_probes(probes: Any, sizes: Indices, erased: Any = None, what: str = "probe") -> Probes:
    """Many probes. None, -1 or the mask `erased` erases a symbol, and a set blurs it."""
    rows = _rows(_listed(probes, f"a {what}"), len(sizes), what)
    if erased is None and _is_plain(rows, sizes, ERASED):
        return Probes(np.require(rows, np.int64, ["C", "A", "W"]), *NO_BLURS)
    mask = as_mask(erased, (len(rows), len(sizes)))
    starts, members = [0], []
    if isinstance(rows, np.ndarray) and rows.dtype.kind in "biuf":
        hint = "use the mask erased=" if rows.dtype.kind == "u" else "write None or -1"
        symbols = _checked(rows, sizes, mask | (rows == ERASED), f" (to erase it, {hint})")
    else:
        symbols, limits = np.full(mask.shape, ERASED, np.int64), sizes.tolist()
        for r, (row, hidden) in enumerate(zip(rows, mask.tolist(), strict=True)):
            for c, value in enumerate(row):
                if hidden[c] or value is None or (isinstance(value, numbers.Real) and value == ERASED):
                    continue
                if isinstance(value, Set):
                    symbols[r, c] = -1 - len(starts)
                    members += sorted(_symbol(member, r, c, limits[c]) for member in value)
                    starts.append(len(members))
                else:
                    symbols[r, c] = _symbol(value, r, c, limits[c], " (None erases a symbol; a set blurs it)")
    return Probes(symbols, np.array(starts, np.int64), np.array(members, np.int64))


def as_probe(probe: Any, sizes: Indices) -> Probes:
    """One probe, as a batch of one."""
    if (symbols := _plain_row(probe, sizes, ERASED)) is not None:
        return Probes(symbols, *NO_BLURS)
    row = _listed(probe, "a probe")
    if len(row) and all(map(is_row, row)):
        raise InputError("expected one probe and got a batch of them; retrieve_many takes a batch")
    return as_probes(row[None] if isinstance(row, np.ndarray) else [row], sizes)


@kernel
def activate(bounds: Indices, probes: Probes, probe: int, active: Words) -> None:
    """Fill the bit row `active` with the state that a probe starts from: each neuron that it allows is on."""
    for w in range(len(active)):
        active[w] = 0
    for cluster in range(len(bounds) - 1):
        symbol, start, stop = probes.symbols[probe, cluster], bounds[cluster], bounds[cluster + 1]
        if symbol >= 0:
            set_bit(active, start + symbol)
        elif symbol == ERASED:
            for w in range(start >> 6, (stop + 63) >> 6):
                active[w] |= span(w, start, stop)
        else:
            for at in range(probes.starts[-2 - symbol], probes.starts[-1 - symbol]):
                set_bit(active, start + probes.members[at])
