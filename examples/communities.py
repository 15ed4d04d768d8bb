"""The circles of a social network: who meets whom in Les Misérables, from the data of D. E. Knuth.

Two characters are joined if they appear together. Give a graph file as the argument to study that instead.
The picture, communities.png, needs the extra gbnn-graph[plot].
"""

import sys
from collections import Counter

import networkx as nx

import gbnn_graph as gg

graph = gg.read(sys.argv[1]) if len(sys.argv) > 1 else gg.as_graph(nx.les_miserables_graph())


def some(vertices, most=10):
    names = sorted(map(str, vertices))
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


print("Size  Maximal cliques  All cliques")
maximal = gg.clique_counts(graph, maximal=True)
for size, count in gg.clique_counts(graph).items():
    print(f"{size:4}{maximal.get(size, 0):17,}{count:13,}")

print("\nThe largest groups in which everybody meets everybody:")
for clique in gg.maximum_cliques(graph):
    print(" ", some(clique))

communities = gg.clique_communities(graph, 5)
print(f"\nCliques of five that overlap in four make {len(communities)} communities. The largest:")
for community in communities[:5]:
    print(" ", some(community))

# Unlike a partition of the graph, percolation lets a vertex belong to several communities.
memberships = Counter(v for community in communities for v in community)
numbers = gg.clique_numbers(graph)
print("\nThose who link them:")
for v in sorted(graph, key=memberships.__getitem__, reverse=True)[:3]:
    print(f"  {v} is in {memberships[v]} of them, and in a clique of {numbers[v]}")

gg.draw(graph, "communities.png", cliques=communities, title="Communities of cliques of five")
print("\nThe picture is communities.png.")
