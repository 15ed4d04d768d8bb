"""Align two scans of one object, though nearly all the matches between their points are wrong.

A rigid motion keeps distances. So two right matches agree: their points are as far apart in one scan as in
the other. Each match is a vertex, two are joined if they agree, and a maximum clique is the largest set that
all agree. The picture, point_clouds.png, needs the extra gbnn-graph[plot].
"""

import numpy as np
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Line3DCollection

import gbnn_graph as gg

POINTS, WRONG, NOISE = 3000, 0.97, 0.01
rng = np.random.default_rng(1)


def nearest_rotation(matrix):
    left, _, right = np.linalg.svd(matrix)
    return left @ np.diag([1, 1, np.linalg.det(left @ right)]) @ right


def distances(points):
    squares = (points**2).sum(axis=1)
    return np.sqrt(np.maximum(squares[:, None] + squares - 2 * points @ points.T, 0))


# The object is a shell: a tube that widens as it winds. The second scan is turned, moved and noisy.
along, around = np.sqrt(rng.random(POINTS)), 2 * np.pi * rng.random(POINTS)
radius, angle = along * (0.7 + 0.25 * np.cos(around)), 5 * np.pi * along
first = np.column_stack(
    [radius * np.cos(angle), radius * np.sin(angle), along * (0.25 * np.sin(around) - 1.6)]
)
rotation, shift = nearest_rotation(rng.normal(size=(3, 3))), np.array([3.0, 0.5, -0.5])
second = rng.normal(first @ rotation.T + shift, NOISE)

# Match i says that first[i] has become matched[i].
partner = np.where(rng.random(POINTS) < WRONG, rng.integers(POINTS, size=POINTS), np.arange(POINTS))
matched, is_right = second[partner], partner == np.arange(POINTS)
agree = abs(distances(first) - distances(matched)) < 4 * NOISE
np.fill_diagonal(agree, False)

result = gg.solve(agree, task="maximum")
kept = list(result.clique)
print(f"{is_right.sum()} of {POINTS:,} matches are right.")
print(f"The maximum clique has {len(kept)}, and {is_right[kept].sum()} of those are right.")
print(f"The search took {result.solve_seconds:.2f} s.")

# The motion that fits the kept matches best, by least squares (Kabsch's method).
before, after = first[kept].mean(axis=0), matched[kept].mean(axis=0)
found = nearest_rotation((matched[kept] - after).T @ (first[kept] - before))
moved_back = (second - after) @ found + before
error = np.degrees(np.arccos(min((np.trace(found.T @ rotation) - 1) / 2, 1)))
print(f"The rotation that they give is off by {error:.2f} degrees.")

figure = Figure(figsize=(13, 4), layout="constrained")
panels = [
    (f"300 of the {POINTS:,} matches", second, np.arange(300), "#999999"),
    (f"The {len(kept)} of the maximum clique", second, kept, "#2a8a4a"),
    ("The second scan, moved back", moved_back, [], "none"),
]
for number, (title, other, shown, colour) in enumerate(panels, 1):
    axes = figure.add_subplot(1, 3, number, projection="3d", title=title)
    axes.scatter(*first.T, s=2, color="#1b4f7c", linewidths=0)
    axes.scatter(*other.T, s=2, color="#d9822b", linewidths=0)
    if len(shown):
        lines = np.stack([first[shown], matched[shown]], axis=1)
        axes.add_collection3d(Line3DCollection(lines, colors=colour, linewidths=0.3))
    axes.set_box_aspect(np.ptp(np.vstack([first, other]), axis=0), zoom=1.35)
    axes.view_init(elev=15, azim=-85)
    axes.set_axis_off()
figure.savefig("point_clouds.png", dpi=130)
print("The picture is point_clouds.png.")
