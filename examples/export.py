"""From a table of edges to files for Gephi, Cytoscape and Graphviz, with a largest clique marked in each."""

import subprocess
import sys

import networkx as nx

import gbnn_graph as gg


def command(*arguments: str) -> None:
    """Run what you would type after ``gbnn-graph``."""
    print("\n$ gbnn-graph", *arguments, flush=True)
    subprocess.run([sys.executable, "-m", "gbnn_graph", *arguments], check=True)


# Who meets whom in Les Misérables, and in how many chapters. Put your own file in its place.
gg.write(nx.les_miserables_graph(), "meetings.csv")

command("info", "meetings.csv")
command("solve", "meetings.csv", "--mark", "for-gephi.gexf")
command("solve", "meetings.csv", "--mark", "for-cytoscape.graphml")
command("solve", "meetings.csv", "--mark", "for-graphviz.dot")
