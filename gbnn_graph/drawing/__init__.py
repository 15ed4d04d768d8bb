"""Pictures of memories and graphs."""

from gbnn_graph.drawing._draw import draw

__all__ = ["draw"]
