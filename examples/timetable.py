"""A small timetable, solved from a networkx graph of conflicts.

Each lesson is a part, and each of its vertices is a time and a room that it could have. A timetable is one
vertex from every part, no two of them in conflict.
"""

from itertools import combinations, product

import networkx as nx

import gbnn_graph as gg

HOURS = [9, 10, 11]
LESSONS = {  # its teacher, its class, and the rooms that suit it
    "algebra": ("T1", "A", ["hall", "lab"]),
    "biology": ("T2", "A", ["lab"]),
    "chemistry": ("T2", "B", ["lab"]),
    "drama": ("T3", "A", ["hall"]),
    "geometry": ("T1", "B", ["hall", "lab"]),
}

conflicts = nx.Graph()
for lesson, (teacher, pupils, rooms) in LESSONS.items():
    for hour, room in product(HOURS, rooms):
        conflicts.add_node((lesson, hour, room), lesson=lesson, needs={teacher, pupils, room}, early=-hour)
for (u, first), (v, second) in combinations(conflicts.nodes(data="needs"), 2):
    if u[1] == v[1] and first & second:
        conflicts.add_edge(u, v)

options = gg.as_partite(conflicts, "lesson", complement=True)  # converted once, for all the questions below
print(gg.count_cliques(options), "timetables are possible.")

print("The earliest with drama at 11:")
for lesson, hour, room in gg.find_clique(options, weight="early", containing=[("drama", 11, "hall")]):
    print(f"  {hour:2}:00  {lesson:10}{room}")

short_day = options.subgraph(v for v in options if v[1] < 11)
if gg.find_clique(short_day) is None:
    print(f"Before 11, only {len(gg.maximum_clique(short_day))} of the {len(LESSONS)} lessons fit.")
