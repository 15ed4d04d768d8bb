"""From a file to the kind of memory that it holds."""

from typing import Any

from gbnn_graph.memory._common import File
from gbnn_graph.memory._gbnn import GBNN
from gbnn_graph.memory._saving import file_format
from gbnn_graph.memory._sequences import SequenceMemory
from gbnn_graph.memory._sparse import SparseGBNN
from gbnn_graph.memory._table.memory import TableMemory


def _table(state: dict[str, Any]) -> TableMemory:
    table = TableMemory.__new__(TableMemory)
    table.__setstate__(state)
    return table


def load(path: File) -> Any:
    """Read a memory that its ``save`` wrote. Nothing in the file is ever run.

    Parameters
    ----------
    path : path, or file open in binary mode

    Returns
    -------
    GBNN, TableMemory, SparseGBNN or SequenceMemory
        Whichever was saved.

    Raises
    ------
    InputError
        If the file is missing, cut short, damaged, not a memory, past a limit, or of a newer format.

    Examples
    --------
    >>> import io
    >>> memory, file = GBNN(clusters=3, size=8), io.BytesIO()
    >>> memory.store([1, 2, 3])
    >>> memory.save(file)
    >>> [1, 2, 3] in load(io.BytesIO(file.getvalue()))
    True
    """
    saved = file_format.read(path)
    if isinstance(saved, file_format.SavedRows):
        return _table(saved._asdict())
    if saved.variant is not None:
        kind, order = saved.variant
        return (
            SparseGBNN._of(saved.network, order)
            if kind == "sparse"
            else SequenceMemory._of(saved.network, order)
        )
    memory = GBNN._of(saved.network)
    return memory if saved.columns is None else _table({"columns": saved.columns, "memory": memory})
