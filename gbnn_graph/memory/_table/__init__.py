"""`TableMemory`, and the codebook that turns a user's own symbols into numbers."""

from gbnn_graph.memory._table.memory import TableMemory

__all__ = ["TableMemory"]
