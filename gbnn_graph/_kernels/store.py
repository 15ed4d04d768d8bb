"""Machine code on disk: what the wheel carries, and the user's cache for whatever that lacks.

A file is ``FOLDER/LEVEL/SYMBOL.bin``. Its name holds all that the code depends on, so there is no index to go
out of step, and no lock. It starts with a hash of its level, symbol and content, so a file that is damaged or
misplaced is passed over.
"""

import contextlib
import hashlib
import os
from pathlib import Path
from typing import NamedTuple

from gbnn_graph._kernels.levels import Level, runnable

#: The wheel's folder. A clone has none.
SHIPPED = Path(__file__).with_name("machine_code")

_HASH_BYTES = 32
_VERSIONS_KEPT = 8  # of one kernel, since several installs or branches may share the cache


class MachineCode(NamedTuple):
    """An object file, and the symbols of the other kernels that it calls."""

    object_file: bytes
    needs: list[str]


def cache_folder() -> Path:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen, "gbnn-graph")
    import platformdirs

    return platformdirs.user_cache_path("gbnn-graph", appauthor=False)


def _seal(level: Level, symbol: str, content: bytes) -> bytes:
    return hashlib.sha256(f"{level.name} {symbol}".encode() + content).digest()


def read(folder: Path, level: Level, symbol: str) -> MachineCode | None:
    """The code in one folder, if it is there and whole."""
    with contextlib.suppress(OSError):
        data = (folder / level.name / f"{symbol}.bin").read_bytes()
        if data[:_HASH_BYTES] == _seal(level, symbol, data[_HASH_BYTES:]):
            needs, _, object_file = data[_HASH_BYTES:].partition(b"\n")
            return MachineCode(object_file, needs.decode().split())
    return None


def find(symbol: str) -> MachineCode | None:
    """The wheel's best code that this CPU can run, or else the cache's for this CPU's own level."""
    for level in runnable():
        if code := read(SHIPPED, level, symbol):
            return code
    return read(cache_folder(), runnable()[0], symbol)


def write(folder: Path, level: Level, symbol: str, code: MachineCode) -> None:
    """Save the code, and remove the oldest versions of the same kernel."""
    content = " ".join(code.needs).encode() + b"\n" + code.object_file
    path = folder / level.name / f"{symbol}.bin"
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{os.urandom(8).hex()}")  # no other process may see half a file
    try:
        draft.write_bytes(_seal(level, symbol, content) + content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    versions = sorted(path.parent.glob(f"{symbol.rpartition('-')[0]}-*.bin"), key=os.path.getmtime)
    for old in versions[:-_VERSIONS_KEPT]:
        old.unlink(missing_ok=True)
