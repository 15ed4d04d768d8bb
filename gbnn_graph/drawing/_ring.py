"""Paint a scene as a ring: an arc for each group, a dot for each vertex, and a chord for each edge.

One unit of the axes is one inch, so that the room for dots and labels can be worked out beforehand.
"""

import io
import math
import os
import textwrap
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags
from gbnn_graph._support.checks import plural
from gbnn_graph._support.reports import figure, plain_label, series_style
from gbnn_graph.drawing._scene import Community, Dot, Group, Role, Scene


class _Look(NamedTuple):
    legend: str
    colour: str
    face: str
    marker: str


# Shape and fill tell the roles apart without colour too.
_LOOKS = {
    Role.CLIQUE: _Look("clique", "#0072B2", "#0072B2", "o"),
    Role.RIVAL: _Look("active, in a clique", "#009E73", "#009E73", "D"),
    Role.BOGUS: _Look("bogus: active, in no clique", "#D55E00", "#D55E00", "X"),
    Role.UNDECIDED: _Look("active, undecided", "#882255", "white", "^"),
    Role.ACTIVE: _Look("active", "#E69F00", "#E69F00", "o"),
    Role.INACTIVE: _Look("inactive", "0.65", "white", "o"),
    Role.PLAIN: _Look("", "0.35", "white", "o"),
}
_LONGEST = 22  # characters of a label
_LETTER = 0.0088  # inches for a character, for each point of its size
_LINE = 0.2  # inches for a line of the caption or the legend
_NAME_POINTS = 9
_LANE = 0.125  # inches for one lane of the communities' bands
_VECTOR_EDGES = 2000  # more go into an SVG or PDF file as pixels, or it would be slow to open


def _short(text: str, longest: int = _LONGEST) -> str:
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return text if len(text) <= longest else f"{text[: longest // 2]}…{text[1 - longest // 2 :]}"


def _name(group: Group, noun: str) -> str:
    """The noun goes before a number, which could be taken for a vertex's label."""
    name, drawn = f"{noun} {group.name}" if type(group.name) is int else str(group.name), len(group.dots)
    return _short(name.strip()) + f" ({drawn} of {drawn + group.hidden:,})" * (group.hidden > 0)


def _lanes(communities: Sequence[Community]) -> list[int]:
    """For each community, the innermost lane in which its band covers no other."""
    taken: list[Flags] = []
    lanes = []
    for community in communities:
        members = community.members
        lane = next((at for at, used in enumerate(taken) if not (used & members).any()), len(taken))
        if lane == len(taken):
            taken.append(np.zeros_like(members))
        taken[lane] |= members
        lanes.append(lane)
    return lanes


class _Ring:
    """Angles, clockwise from the top, and radii. With no `radius`, the ring gets the one that suits it."""

    def __init__(self, scene: Scene, radius: float | None = None) -> None:
        groups, noun = scene.groups, scene.noun
        counts = np.array([len(group.dots) for group in groups], np.int64)
        self.grouped = bool(noun and groups)
        slots = np.maximum(counts, 1) + 1.0 * self.grouped
        total = max(slots.sum(), 1)
        self.radius = radius or min(
            max(1.45, (0.03 if scene.communities else 0.024) * total, min(0.08 * len(groups), 2.5)), 12
        )
        self.step = 2 * math.pi / total
        self.middles = math.pi / 2 - (slots.cumsum() - slots / 2 - slots[:1] / 2) * self.step
        self.halves = (np.maximum(counts, 1) - 1) / 2 * self.step
        arcs = zip(self.middles + self.halves, counts, strict=True)
        self.angles = np.concatenate([[], *(start - np.arange(count) * self.step for start, count in arcs)])
        room = self.step * self.radius * 72  # points between two dots
        self.dot_points, self.label_points = min(11, 0.68 * room), min(9, 0.7 * room)
        self.lanes, self.lane_points = _lanes(scene.communities), 0.8 * _LANE * 72
        self.lane_radius = self.radius + 1.3 * self.dot_points / 72
        self.label_radius = self.lane_radius + _LANE * (max(self.lanes, default=-1) + 1)
        longest = max((len(_short(dot.label)) for group in groups for dot in group.dots), default=0)
        self.upright = longest * _LETTER * self.label_points * 72 < 0.8 * room and longest <= 3
        self.name_points: float = _NAME_POINTS
        self.name_radius = self.label_radius + max(longest, 1.5) * _LETTER * self.label_points + 0.1
        for word in (noun, ""):  # along the ring if there is room, and with the noun if there is more
            self.names = [_name(group, word) for group in groups]
            lengths = np.array(list(map(len, self.names))) * _LETTER * _NAME_POINTS
            self.names_along = bool((lengths < np.minimum(slots * self.step, 1) * self.name_radius).all())
            if self.names_along:
                break
        self.reach = self.name_radius + (0.2 if self.names_along else lengths.max()) * self.grouped


def _at(angles: Any, radius: float) -> Array:
    return radius * np.stack([np.cos(angles), np.sin(angles)], axis=-1)


def _outwards(axes: Any, text: str, angle: float, radius: float, **style: Any) -> None:
    """Text that runs away from the centre, and is never upside down."""
    left = math.cos(angle) < -1e-9
    turn = {"rotation": math.degrees(angle) + 180 * left, "ha": "right" if left else "left"}
    axes.text(*_at(angle, radius), plain_label(text), va="center", rotation_mode="anchor", **turn, **style)


def _groups(axes: Any, layout: _Ring) -> None:
    style = {"fontsize": layout.name_points, "fontweight": "bold", "color": "0.25"}
    for name, middle, half in zip(layout.names, layout.middles, layout.halves, strict=True):
        arc = _at(np.linspace(middle - half - 1e-3, middle + half + 1e-3, 60), layout.radius)
        axes.plot(*arc.T, color="0.91", lw=1.9 * layout.dot_points, solid_capstyle="round", zorder=0)
        if layout.names_along:
            turn = math.degrees(middle) + (90 if math.sin(middle) < -1e-9 else -90)
            place = _at(middle, layout.name_radius + 0.07)
            axes.text(*place, plain_label(name), rotation=turn, ha="center", va="center", **style)
        else:
            _outwards(axes, name, middle, layout.name_radius, **style)


def _curves(ends: Array, bend: float = 0.3) -> list[Array]:
    """Chords that bend towards the centre, so that a short one does not hide in the rim."""
    start, stop = ends[:, :1], ends[:, 1:]
    span = np.linalg.norm(stop - start, axis=2, keepdims=True) / np.linalg.norm(start, axis=2, keepdims=True)
    pull, t = (start + stop) / 2 * (1 - np.minimum(bend * span, 0.6)), np.linspace(0, 1, 17)[:, None]
    return list((1 - t) ** 2 * start + 2 * t * (1 - t) * pull + t**2 * stop)


def _edges(axes: Any, scene: Scene, dots: Sequence[Dot], places: Array) -> None:
    from matplotlib.collections import LineCollection

    ends = np.stack(scene.edges, axis=1)
    having = {role: np.array([dot.role is role for dot in dots], np.bool_)[ends] for role in Role}
    inactive, clique = having[Role.INACTIVE].any(axis=1), having[Role.CLIQUE].all(axis=1)
    bogus = having[Role.BOGUS].any(axis=1) & ~inactive
    others = ~(inactive | clique | bogus)
    # The more chords there are, the fainter each is, so that they never hide the clique.
    ink = min(1, 6 / math.sqrt(1 + bogus.sum() + others.sum()))
    for name, which, colour, width, alpha in (
        ("inactive", inactive, "0.6", 0.5, min(0.35, 4 / math.sqrt(1 + inactive.sum()))),
        ("other", others, "0.35", 0.3 + 0.7 * ink, 0.75 * ink),
        ("bogus", bogus, _LOOKS[Role.BOGUS].colour, 0.3 + 0.9 * ink, 0.85 * ink),
        ("clique", clique, _LOOKS[Role.CLIQUE].colour, min(2, 7 / math.sqrt(1 + clique.sum())), 0.9),
    ):
        lines = LineCollection(_curves(places[ends[which]]), colors=colour, linewidths=width, alpha=alpha)
        axes.add_collection(lines).set(zorder=1, gid=f"{name}-edges", rasterized=which.sum() > _VECTOR_EDGES)


def _dots(axes: Any, dots: Sequence[Dot], layout: _Ring, places: Array) -> None:
    for role, look in _LOOKS.items():
        if which := [at for at, dot in enumerate(dots) if dot.role is role]:
            size = layout.dot_points * {"D": 0.75, "X": 1.05}.get(look.marker, 0.9)
            style = {"ms": size, "mfc": look.face, "mec": look.colour, "mew": 0.8, "gid": role.name.lower()}
            axes.plot(*places[which].T, look.marker, label=look.legend, zorder=3, **style)
    if given := [at for at, dot in enumerate(dots) if dot.given]:
        style = {"ms": 1.35 * layout.dot_points, "mfc": "none", "mec": "black", "mew": 1, "gid": "given"}
        axes.plot(*places[given].T, "s", label="given in the probe", zorder=4, **style)
    for dot, angle in zip(dots, layout.angles.tolist(), strict=True):
        colour = "0.5" if dot.role is Role.INACTIVE else "0.15"
        style = {"fontsize": layout.label_points, "color": colour}
        if dot.role is Role.CLIQUE:
            style.update(color=_LOOKS[dot.role].colour, fontweight="bold")
        if layout.upright:
            place = _at(angle, (layout.label_radius + layout.name_radius - 0.1) / 2)
            axes.text(*place, plain_label(_short(dot.label)), ha="center", va="center", **style)
        else:
            _outwards(axes, _short(dot.label), angle, layout.label_radius, **style)


def _colour(number: int) -> str:
    """That of a community. Black is left to the vertices that are in several."""
    return series_style(number % 9 + (number % 9 >= 6))["color"]


def _bands(axes: Any, communities: Sequence[Community], layout: _Ring) -> None:
    """Beside each unbroken run of a community's vertices, an arc with its number."""
    for number, (community, lane) in enumerate(zip(communities, layout.lanes, strict=True)):
        radius, inside = layout.lane_radius + _LANE * (lane + 0.3), np.flatnonzero(community.members)
        name = f"{_short(community.name)}, " if community.name else ""
        key = plain_label(f"{number + 1}: {name}{plural(community.size, 'vertex', 'vertices')}")
        line = {"color": _colour(number), "lw": layout.lane_points, "solid_capstyle": "butt"}
        text = {"size": 0.9 * layout.lane_points, "color": "white", "weight": "bold"}
        axes.plot([], [], label=key, **line)
        for run in filter(len, np.split(inside, np.flatnonzero(np.diff(inside) > 1) + 1)):
            start, stop = (
                layout.angles[run[0]] + 0.44 * layout.step,
                layout.angles[run[-1]] - 0.44 * layout.step,
            )
            axes.plot(*_at(np.linspace(start, stop, 90), radius).T, gid=f"band-{number + 1}", **line)
            middle = (start + stop) / 2
            turn = math.degrees(middle) + (90 if math.sin(middle) < 0 else -90)
            place = {"rotation": turn, "rotation_mode": "anchor", "ha": "center", "va": "center_baseline"}
            axes.text(*_at(middle, radius), str(number + 1), **place, **text)


def _communities(axes: Any, scene: Scene, layout: _Ring, places: Array) -> None:
    """The edges and dots of the communities. An edge that is in several gets the colour of the smallest."""
    from matplotlib.collections import LineCollection

    ends, members = np.stack(scene.edges, axis=1), np.array([each.members for each in scene.communities])
    several, owner = members.sum(axis=0) > 1, np.full(len(ends), -1)
    largest_first = np.argsort(-members.sum(axis=1), kind="stable").tolist()
    for number in largest_first:
        owner[members[number][ends].all(axis=1)] = number
    dot = {"ms": 0.9 * layout.dot_points, "mew": 0, "zorder": 4}
    for number in (-1, *largest_first):
        chords = _curves(places[ends[owner == number]], bend=0.8)
        ink = min(1, 8 / math.sqrt(1 + len(chords)))
        colour, width, alpha = (
            (_colour(number), 0.3 + 0.7 * ink, 0.8 * ink) if number >= 0 else ("0.6", 0.5, ink / 2)
        )
        lines = LineCollection(chords, colors=colour, linewidths=width, alpha=alpha, zorder=1)
        name = f"set-{number + 1}" if number >= 0 else "other"
        axes.add_collection(lines).set(gid=f"{name}-edges", rasterized=len(chords) > _VECTOR_EDGES)
        if number >= 0:
            axes.plot(*places[members[number] & ~several].T, "o", color=colour, **dot)
    # Spokes lead the eye from a dot, across the bands, to its label.
    spokes = np.stack([places, _at(layout.angles, layout.label_radius - 0.03)], axis=1)[members.any(axis=0)]
    axes.add_collection(LineCollection(list(spokes), colors="0.8", linewidths=0.5, zorder=0, gid="spokes"))
    _bands(axes, scene.communities, layout)
    if several.any():
        axes.plot(*places[several].T, "o", color="black", gid="several", label="in several", **dot)


def _ring(axes: Any, scene: Scene, layout: _Ring) -> None:
    dots, places = [dot for group in scene.groups for dot in group.dots], _at(layout.angles, layout.radius)
    if layout.grouped:
        _groups(axes, layout)
    if scene.communities:
        _communities(axes, scene, layout, places)
    else:
        _edges(axes, scene, dots, places)
    _dots(axes, dots, layout, places)


def _png(drawn: Any) -> bytes:
    stream = io.BytesIO()
    drawn.savefig(stream, format="png")
    return stream.getvalue()


def paint_panel(scene: Scene, title: str | None, axes: Any) -> None:
    """Fill a caller's axes with the ring alone. The dots have labels, for a legend that the panels share."""
    half = min(axes.bbox.size) / axes.figure.dpi / 2
    natural = _Ring(scene)
    layout = _Ring(scene, max(half - (natural.reach - natural.radius), 0.7 * half))
    scale = min(1, half / layout.reach)  # the inches of one unit, by which all that is in points must shrink
    layout.dot_points *= scale
    layout.label_points *= scale
    layout.name_points *= scale
    layout.lane_points *= scale
    axes.set(xlim=(-layout.reach, layout.reach), ylim=(-layout.reach, layout.reach), aspect="equal")
    axes.set_axis_off()
    _ring(axes, scene, layout)
    if title is not None:
        axes.set_title(plain_label(_short(title, 300)), fontsize=10)


def paint(scene: Scene, title: str | None, paths: Sequence[str | os.PathLike[str]]) -> Any:
    """The matplotlib figure of a scene, which is also saved to each path."""
    layout, dots = _Ring(scene), [dot for group in scene.groups for dot in group.dots]
    width = max(2 * layout.reach + 0.2, 4.8)
    heading = textwrap.wrap(_short(title or "", 300), int(width / (_LETTER * 11)))
    caption = [line for text in scene.caption for line in textwrap.wrap(_short(text, 300), int(width * 15))]
    keys = len({dot.role for dot in dots} - {Role.PLAIN}) + any(dot.given for dot in dots)
    across = keys if width > 1.5 * keys else 2
    if scene.communities:
        keys = len(scene.communities) + 1
        longest = max(len(_short(community.name)) for community in scene.communities)
        across = min(keys, int(width / (1.5 + longest * _LETTER * 8.5)))
    top = layout.reach + _LINE * (len(caption) + 1.2 * len(heading)) + 0.15
    bottom = layout.reach + 1.1 * _LINE * math.ceil(keys / max(across, 1)) + 0.15
    with figure(*paths, size=(width, top + bottom)) as drawn:
        drawn.set_layout_engine("none")
        axes = drawn.add_axes((0, 0, 1, 1), xlim=(-width / 2, width / 2), ylim=(-bottom, top), aspect="equal")
        axes.set_axis_off()
        _ring(axes, scene, layout)
        above = {"ha": "center", "linespacing": 1.5}
        axes.text(0, top - 0.1, plain_label("\n".join(heading)), va="top", size=11, weight="bold", **above)
        axes.text(0, layout.reach + 0.1, plain_label("\n".join(caption)), va="bottom", size=8.5, **above)
        if keys:
            scale = 8 / layout.dot_points
            gap = 0.5 if scene.communities else 0.2
            axes.legend(loc="lower center", ncols=across, markerscale=scale, fontsize=8.5, handletextpad=gap)
    # A notebook shows a figure by itself only once pyplot has been used, or through this method.
    drawn._repr_png_ = partial(_png, drawn)
    return drawn
