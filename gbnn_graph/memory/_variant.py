"""What the memories of sparse messages and of sequences share: equal clusters, an order, and a file."""

from typing import Any, ClassVar, Self

import numpy as np

from gbnn_graph._support.checks import whole_number
from gbnn_graph.graph.internal import check_matrix
from gbnn_graph.memory._common import File, NetworkHolder
from gbnn_graph.memory._network import Network


class Variant(NetworkHolder):
    """A memory that is given by its clusters, their size and an order."""

    _KIND: ClassVar[str]  # its name in a saved file

    def __init__(self, clusters: int, size: int, order: int) -> None:
        clusters, size = whole_number("clusters", clusters, 2), whole_number("size", size, 1)
        check_matrix(clusters * size, "a memory", "neurons")
        self._order = self._checked_order(order, clusters)
        self._hold(Network([size] * clusters))

    @staticmethod
    def _checked_order(order: object, clusters: int) -> int:
        raise NotImplementedError

    @classmethod
    def _of(cls, network: Network, order: int) -> Self:
        memory = cls.__new__(cls)
        memory._hold(network)
        memory._order = cls._checked_order(order, len(network.sizes))
        return memory

    def __getstate__(self) -> dict[str, Any]:
        with self._lock:
            rows = self._network.rows.copy()
            return {"sizes": self.sizes, "rows": rows, "stored": self.stored, "order": self._order}

    def __setstate__(self, state: dict[str, Any]) -> None:
        rows = np.require(state["rows"], np.uint64, ["C", "A", "W"])
        self._hold(Network(state["sizes"], rows, state["stored"]))
        self._order = state["order"]

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__}: {self.clusters:,} clusters of {self.size:,} neurons, "
            f"order {self.order}, {self.stored:,} stored, density {self.density:.3g}>"
        )

    @property
    def clusters(self) -> int:
        """The number of clusters."""
        return len(self._network.sizes)

    @property
    def size(self) -> int:
        """The number of neurons in a cluster."""
        return self._network.sizes.item(0)

    @property
    def sizes(self) -> tuple[int, ...]:
        """`size`, once for each cluster."""
        return (self.size,) * self.clusters

    @property
    def order(self) -> int:
        """As it was given."""
        return self._order

    @property
    def stored(self) -> int:
        """How many messages or sequences it has been given, repeats included."""
        return self._network.stored

    @property
    def density(self) -> float:
        """The share of the possible edges that exist."""
        with self._lock:
            return int(self._network.degrees.sum()) / (self._network.neurons * self.size * self._reach)

    @property
    def _reach(self) -> int:
        """The number of clusters to which a neuron may have edges."""
        return self.clusters - 1

    def save(self, path: File) -> None:
        """Write the memory to one .npz file, which `load` reads.

        Parameters
        ----------
        path : path, or file open in binary mode
            No suffix is added. An old file is replaced only once the new one is whole.

        Examples
        --------
        >>> import io, gbnn_graph as gg
        >>> file = io.BytesIO()
        >>> gg.SparseGBNN(clusters=5, size=8, order=3).save(file)
        >>> gg.load(io.BytesIO(file.getvalue())).order
        3
        """
        from gbnn_graph.memory._saving import file_format

        variant = self._KIND, self._order
        self._read(lambda network: file_format.write(path, file_format.Saved(network, variant=variant)))
