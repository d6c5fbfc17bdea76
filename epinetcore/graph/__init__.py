"""The contact network that every simulation runs on."""

from epinetcore.graph._contacts import Contacts
from epinetcore.graph._graph import COMBINE_RULES, Graph
from epinetcore.graph._graph_like import GraphLike, as_graph
from epinetcore.graph._groups import By
from epinetcore.graph._origin import Origin

__all__ = ["COMBINE_RULES", "By", "Contacts", "Graph", "GraphLike", "Origin", "as_graph"]
