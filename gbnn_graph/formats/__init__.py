"""Graph files: one module for each format, imported when it is first used."""

from gbnn_graph.formats._read import read
from gbnn_graph.formats._write import write

__all__ = ["read", "write"]
