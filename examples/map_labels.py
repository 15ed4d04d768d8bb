"""Name as many towns on a map as fit, the larger ones first: a heaviest independent set.

A name can stand at any of the four corners of its town. Each of those positions is a vertex, and two are
joined if their boxes overlap or if they name the same town. The picture, map_labels.png, needs the extra
gbnn-graph[plot].
"""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

import gbnn_graph as gg

TOWNS = 350
MAP = np.array([720, 480])  # in points, as are the sizes of the names
CORNERS = np.array([[0, 0], [-1, 0], [0, -1], [-1, -1]])  # the best first: above and to the right
SYLLABLES = ["al", "bor", "den", "el", "ford", "ham", "is", "ken", "lo", "mar", "ny", "os", "ton", "wick"]

rng = np.random.default_rng(1)
towns = (0.05 + 0.9 * rng.random((TOWNS, 2))) * MAP
people = (1000 * (1 + rng.pareto(1.2, TOWNS))).astype(int)
names = ["".join(rng.choice(SYLLABLES, rng.integers(2, 4))).title() for _ in range(TOWNS)]
font = np.clip(7 + 2 * np.log10(people / 1000), 7, 12)
sizes = np.column_stack([0.61 * font * list(map(len, names)) + 4, font + 3])  # of monospaced text

# Vertex v is the name of town v // 4 at corner v % 4, in the box from low[v] to high[v].
town, corner = np.divmod(np.arange(4 * TOWNS), 4)
low = towns[town] + CORNERS[corner] * sizes[town]
high = towns[town] + (CORNERS[corner] + 1) * sizes[town]
overlap = ((low[:, None] < high) & (low < high[:, None])).all(axis=2)
conflicts = gg.from_edges(
    np.argwhere(np.triu(overlap | (town[:, None] == town), 1)), vertices=range(len(town))
)

worth = (20 * np.sqrt(people / 1000)).astype(int)[town] - corner
off_the_map = np.flatnonzero(((low < 0) | (high > MAP)).any(axis=1))
result = gg.solve(conflicts, task="independent-set", weight=worth, excluding=off_the_map, node_limit=200_000)
chosen = list(result.clique)
print(f"{len(chosen)} of {TOWNS} towns get their name, which is worth {result.weight:,}.")
print(f"No choice is worth more than {result.bound:,}. The search took {result.solve_seconds:.2f} s.")

figure = Figure(figsize=MAP / 72)
axes = figure.add_axes((0, 0, 1, 1), xlim=(0, MAP[0]), ylim=(0, MAP[1]))
axes.set_axis_off()
for v in chosen:
    axes.add_patch(
        Rectangle(low[v], *sizes[town[v]], facecolor="#e4eef7", edgecolor="#a9c4dc", linewidth=0.4)
    )
    middle = (low[v] + high[v]) / 2
    axes.text(*middle, names[town[v]], size=font[town[v]], family="monospace", ha="center", va="center")
is_named = np.isin(np.arange(TOWNS), town[chosen])
axes.scatter(
    *towns.T, s=3 * (font - 5), color=np.where(is_named, "#1b4f7c", "#d9822b"), linewidths=0, zorder=4
)
figure.savefig("map_labels.png", dpi=130)
print("The picture is map_labels.png. The towns with no name are orange.")
