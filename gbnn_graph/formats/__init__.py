"""Graph files: one module for each format, imported when it is first used."""

from gbnn_graph.formats._read import read

__all__ = ["read"]
