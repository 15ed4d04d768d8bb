"""The Gripon-Berrou network: a sparse associative memory whose messages are cliques."""

from gbnn_graph.memory._answers import Retrieval, Retrievals
from gbnn_graph.memory._gbnn import GBNN
from gbnn_graph.memory._load import load
from gbnn_graph.memory._methods import SumOfSum
from gbnn_graph.memory._settled import Settled
from gbnn_graph.memory._table import TableMemory
from gbnn_graph.memory._table_answers import TableRetrieval

__all__ = ["GBNN", "Retrieval", "Retrievals", "Settled", "SumOfSum", "TableMemory", "TableRetrieval", "load"]
