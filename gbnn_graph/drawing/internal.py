"""The three steps of `draw`, for the command line, which prints a scene's caption and shows progress.

It is not for users, and may change in any release. `check_output` refuses a path before any search,
`scene_of` decides what the picture shows, and `paint` draws and saves it.
"""

from gbnn_graph.drawing._draw import check_output, scene_of
from gbnn_graph.drawing._ring import paint

__all__ = ["check_output", "paint", "scene_of"]
