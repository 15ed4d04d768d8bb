"""The Gripon-Berrou network: a sparse associative memory whose messages are cliques."""

from gbnn_graph.memory._answers import Retrieval, Retrievals
from gbnn_graph.memory._gbnn import GBNN
from gbnn_graph.memory._methods import SumOfSum
from gbnn_graph.memory._settled import Settled

__all__ = ["GBNN", "Retrieval", "Retrievals", "Settled", "SumOfSum"]
