"""Draws one panel with matplotlib, as SVG that takes its colours and fonts from the page."""

import io
import logging
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise, product
from typing import TYPE_CHECKING
from xml.etree import ElementTree

from markupsafe import Markup

from rotcheck.reports.html.curves import Line, Subplot, floor
from rotcheck.reports.wording import one_line

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

# In points, which are the units of the SVG.
_WIDTH, _HEIGHT = 540, 350
_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 78, 8, 44
_LETTER, _LEADING = 6.9, 14
_LONGEST_NAME = 24
_SVG = "{http://www.w3.org/2000/svg}"

Box = tuple[float, float, float, float]


@contextmanager
def _matplotlib() -> Iterator[None]:
    """Use matplotlib's defaults whatever the user has configured, and silence its log."""
    logger = logging.getLogger("matplotlib")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        import matplotlib

        with matplotlib.rc_context():
            matplotlib.rcdefaults()
            matplotlib.rcParams.update({"svg.fonttype": "none", "path.simplify_threshold": 0.4})
            yield
    finally:
        logger.setLevel(level)


class _Chart:
    """Tags each artist with the attributes, and for text the words, of its element.

    The words never pass through matplotlib, which would read `$` as mathematics.
    """

    def __init__(self, axes: "Axes", panel: Subplot) -> None:
        self.axes, self.panel = axes, panel
        self.tags: dict[str, tuple[dict[str, str], str]] = {}
        self.low = floor(panel.precision)
        # A log scale has no 0, so a distance of 0 is drawn to the left of the axis.
        self.zero = self.low * 1.1
        self.left, self.right = self.low * 1.135, 0.0
        highest = max(*(line.peak for line in panel.lines), *(limit[0] for limit in panel.limits))
        self.bottom, self.top = self.low * 1.02, highest - self.low * 0.1
        self.per_x = (self.right - self.left) / (_WIDTH - _LEFT - _RIGHT)
        self.per_y = (self.top - self.bottom) / (_HEIGHT - _TOP - _BOTTOM)

    def tag(self, artist: "Artist", kind: str, line: Line | None = None, words: str = "") -> None:
        attributes = {"class": kind}
        if line is not None:
            attributes["data-subject"] = str(line.standing.index)
            if line.colour is not None:
                attributes["data-colour"] = str(line.colour)
        gid = f"tagged{len(self.tags)}"
        self.tags[gid] = attributes, words
        artist.set_gid(gid)
        artist.set_clip_on(False)

    def stroke(
        self, points: Sequence[tuple[float, float]], kind: str, line: Line | None = None
    ) -> None:
        (artist,) = self.axes.plot(*zip(*points, strict=True))
        self.tag(artist, kind, line)

    def write(self, x: float, y: float, words: str, kind: str, line: Line | None = None) -> None:
        self.tag(self.axes.text(x, y, "x", va="center"), kind, line, one_line(words))

    def frame(self, title: str) -> None:
        def ticks(top: float, stride: int) -> list[int]:
            return [power for power in range(0, self.low - 1, -stride) if power <= top]

        def name(power: int) -> str:
            return f"1e{power}" if power else "1"

        stride = 4 if self.low < -10 else 2
        across = [power for power in ticks(0, stride) if power > self.low + stride / 2]
        names = ["0", f"≤{name(self.low)}", *map(name, across)]
        self.axes.set_xticks([self.zero, self.low, *across], names)
        up = ticks(self.top, stride if self.top - self.bottom > 12 else 2)
        self.axes.set_yticks(up, [*map(name, up)])
        self.axes.set(xlim=(self.left, self.right), ylim=(self.bottom, self.top))
        self.axes.set_xlabel(f"{title} (rad)", labelpad=8)
        self.axes.set_ylabel("worst error found", labelpad=8)
        self.axes.tick_params(length=0, pad=7)
        self.axes.grid(visible=True)
        self.axes.spines[:].set_visible(False)

    def limits(self) -> None:
        named: list[float] = []
        for level, name, applies in sorted(self.panel.limits, key=lambda limit: not limit[2]):
            kind = "limit applies" if applies else "limit"
            self.stroke([(self.left, level), (self.right, level)], kind)
            if all(abs(level - other) > 11 * self.per_y for other in named):
                named.append(level)
                self.write(self.right + 4 * self.per_x, level, name[:12], kind)

    def curve(self, line: Line) -> None:
        def dash(x: float, y: float, half: float) -> list[tuple[float, float]]:
            return [(x - half * self.per_x, y), (x + half * self.per_x, y), (math.nan, math.nan)]

        points = [] if line.on_set is None else dash(self.zero, line.on_set, 5)
        points += dash(*line.points[0], 1) if len(line.points) == 1 else line.points
        self.stroke(points, "curve", line)
        located = [min(max(math.log10(at), self.low), self.right) for at in line.branches]
        for x in located:
            before = [error for at, error in line.points if abs(at - x) < 0.4]
            self.diamond(x, max(before, default=line.peak), "branch", line)
        if (step := line.step) and all(abs(step[0] - x) > 0.5 for x in located):
            self.diamond(*step, "branch step", line)

    def diamond(self, x: float, y: float, kind: str, line: Line) -> None:
        corners = ((-4, 0), (0, 4), (4, 0), (0, -4), (-4, 0))
        self.stroke([(x + a * self.per_x, y + b * self.per_y) for a, b in corners], kind, line)

    def label(self, line: Line, taken: list[Box]) -> Box:
        """Put the line's name near its peak, clear of other names and coloured lines."""
        words = line.standing.short
        words = words if len(words) <= _LONGEST_NAME else words[: _LONGEST_NAME - 1] + "…"
        points = line.points or [(self.zero, line.peak)]
        # Of the points near its peak, the one farthest from the set, where lines part.
        highest = max(error for _, error in points)
        x, y = line.step or max(point for point in points if point[1] > highest - 0.2)
        if len(self.panel.lines) <= 2 and line.branches:
            words += f": branch at {line.branches[-1]:.3g}"
        elif len(self.panel.lines) <= 2 and line.step:
            words += f": step near {10**x:.1g}"
        width, height = len(words) * _LETTER * self.per_x, _LEADING * self.per_y
        coloured = [
            p for other in self.panel.lines if other.colour is not None for p in _dense(other)
        ]

        def cost(box: Box) -> float:
            x0, y0, x1, y1 = box
            outside = x0 < self.left or x1 > self.right or y0 < self.bottom or y1 > self.top
            clashes = sum(x0 < b[2] and b[0] < x1 and y0 < b[3] and b[1] < y1 for b in taken)
            crossed = any(x0 < a < x1 and y0 < b < y1 for a, b in coloured)
            struck = any(applies and y0 < level < y1 for level, _, applies in self.panel.limits)
            away = math.hypot(max(x0 - x, x - x1, 0) / self.per_x, ((y0 + y1) / 2 - y) / self.per_y)
            return 1000 * outside + 500 * clashes + 45 * crossed + 20 * struck + away

        starts = (
            x + 8 * self.per_x,
            x - 8 * self.per_x - width,
            x - width / 2,
            self.right - width * 1.01,
        )
        levels = (
            y + rows * height * 1.01
            for rows in (0.8, 0, -0.8, 1.8, -1, -1.8, 1, -2, 2, 2.8, -2.8, -3)
        )
        box = min(
            ((a, b - height / 2, a + width, b + height / 2) for a, b in product(starts, levels)),
            key=cost,
        )
        # The page's font is not known here, so a name is anchored at the end nearer its line.
        leftward = (box[0] + box[2]) / 2 < x - self.per_x
        kind = "name end" if leftward else "name"
        self.write(box[2 if leftward else 0], (box[1] + box[3]) / 2, words, kind, line)
        return box

    def draw(self, title: str) -> None:
        self.frame(title)
        self.limits()
        for line in sorted(self.panel.lines, key=lambda line: line.colour is not None):
            self.curve(line)
        taken: list[Box] = []
        for line in sorted(self.panel.lines, key=lambda line: line.colour is None):
            box = self.label(line, taken)
            if line.colour is not None:
                taken.append(box)


def _dense(line: Line) -> Iterator[tuple[float, float]]:
    """Its points, with more along the steep parts."""
    for (x0, y0), (x1, y1) in pairwise(line.points):
        parts = math.ceil(abs(y1 - y0) * 3) or 1
        yield from ((x0 + (x1 - x0) * i / parts, y0 + (y1 - y0) * i / parts) for i in range(parts))


def _short(numbers: str) -> str:
    return re.sub(r"-?\d+\.\d+", lambda match: f"{round(float(match[0]), 1):g}", numbers)


def _relative(path: str) -> str:
    """Straight lines, each as its step from the last point, which takes fewer digits."""
    steps, last = [], (0.0, 0.0)
    for command, *numbers in re.findall(r"([ML]) (\S+) (\S+)", _short(path)):
        x, y = map(float, numbers)
        line = f"l{round(x - last[0], 1):g} {round(y - last[1], 1):g}"
        steps.append(f"M{x:g} {y:g}" if command == "M" else line)
        last = x, y
    return re.sub(r"\b0(?=\.)| (?=-)", "", "".join(steps))


def _restyled(svg: str, tags: dict[str, tuple[dict[str, str], str]], title: str) -> Markup:
    """Only the paths and the text, with classes in place of matplotlib's styles and ids."""
    about = {"viewBox": f"0 0 {_WIDTH} {_HEIGHT}", "role": "img", "aria-label": one_line(title)}
    root = ElementTree.Element("svg", about)
    for group in ElementTree.fromstring(svg).iter(f"{_SVG}g"):
        attributes, words = tags.get(group.get("id", ""), ({}, ""))
        for path in group.findall(f"{_SVG}path"):
            ElementTree.SubElement(root, "path", attributes, d=_relative(path.get("d", "")))
        for text in group.findall(f"{_SVG}text"):
            place: dict[str, str] = {
                key: _short(text.attrib[key])
                for key in ("x", "y", "transform")
                if key in text.attrib
            }
            if re.match(r"rotate\(-?0 ", place.get("transform", "")):
                del place["transform"]
            if anchor := re.search(r"text-anchor: (middle|end)", text.get("style", "")):
                place["text-anchor"] = anchor[1]
            ElementTree.SubElement(root, "text", attributes | place).text = words or text.text
    return Markup(ElementTree.tostring(root, encoding="unicode"))


def chart(panel: Subplot, axis: str, title: str) -> Markup:
    with _matplotlib():
        from matplotlib.figure import Figure

        figure = Figure(figsize=(_WIDTH / 72, _HEIGHT / 72), frameon=False)
        inner = (_WIDTH - _LEFT - _RIGHT) / _WIDTH, (_HEIGHT - _TOP - _BOTTOM) / _HEIGHT
        axes = figure.add_axes((_LEFT / _WIDTH, _BOTTOM / _HEIGHT, *inner), frameon=False)
        drawn = _Chart(axes, panel)
        drawn.draw(axis)
        svg = io.StringIO()
        figure.savefig(svg, format="svg")
    return _restyled(svg.getvalue(), drawn.tags, title)
