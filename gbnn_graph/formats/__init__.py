"""Graph files: one module for each format, imported when it is first used."""

from gbnn_graph.formats._files import read, write

__all__ = ["read", "write"]
