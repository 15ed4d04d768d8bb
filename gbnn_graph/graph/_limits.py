"""The stated limits on a graph's size. Each is checked before the allocation that it guards."""

from gbnn_graph.errors import InputError

MAX_VERTICES = 50_000_000
MAX_EDGES = 1_000_000_000
MAX_PARTS = 0xFFF0  # the search across parts keeps a part's number in 16 bits
MAX_MATRIX_VERTICES = 262_144  # 8 GiB of bits


def check_size(vertices: int, edges: int = 0) -> None:
    """Refuse a graph with too many vertices or listed edges."""
    if vertices > MAX_VERTICES:
        raise InputError(f"{vertices:,} vertices are past the limit of {MAX_VERTICES:,}")
    if edges > MAX_EDGES:
        raise InputError(f"{edges:,} edges are past the limit of {MAX_EDGES:,}")


def check_parts(parts: int) -> None:
    """Refuse more parts than a search can take."""
    if parts > MAX_PARTS:
        raise InputError(f"{parts:,} parts are past the limit of {MAX_PARTS:,}")


def check_matrix(vertices: int, purpose: str, unit: str = "vertices") -> None:
    """Refuse a bit matrix that is too large."""
    if vertices > MAX_MATRIX_VERTICES:
        raise InputError(
            f"{purpose} takes a bit for each pair of {unit}, and {vertices:,} {unit} are past "
            f"the limit of {MAX_MATRIX_VERTICES:,} for that"
        )
