"""Charts as pictures for a document, drawn from the page's own figures without a browser."""

from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator

from components.figure import GRID, INK, MUTED
from components.formatting import MINUS
from models.report.blocks import PAGE_WIDTH, Page, Picture, Text, TextTable
from models.report.canvas import Canvas, Panel

# In points.
_TOP, _BOTTOM, _GAP, _LABEL_SIZE = 19, 15, 10, 7
_PYRAMID_WIDTH = 180
_ROUND_STEPS = (1, 2, 2.5, 5, 10)
_DASHES = {"dash": (4, 2), "dot": (1.2, 1.6), "dashdot": (4, 1.5, 1.2, 1.5)}

Chart = dict[str, Any]
Ticks = Iterable[tuple[float, str]]


class Image(NamedTuple):
    png: Future[bytes]
    words: str  # for those who cannot see it
    height: float


class _Place(NamedTuple):
    """A chart's share of a picture, with its axes' labels."""

    canvas: Canvas
    left: float
    width: float
    height: float

    def panel(self, xs: Any, ys: Any, before: float, after: float = 0) -> Panel:
        across = (self.left + before) / PAGE_WIDTH, (self.width - before - after) / PAGE_WIDTH
        up = _BOTTOM / self.height, 1 - (_TOP + _BOTTOM) / self.height
        return Panel(self.canvas, (across[0], up[0], across[1], up[1]), xs, ys)

    def frame(self, panel: Panel, title: str, across: Ticks, up: Ticks) -> None:
        self.panel((0, 1), (0, 1), 0).text(0, 1, title, INK, 8, offset=(0, 12), weight="bold")
        (left, _), (bottom, _) = panel.xs, panel.ys
        panel.line(panel.xs, [bottom, bottom], INK, 0.8)
        for x, label in across:
            panel.text(x, bottom, label, INK, _LABEL_SIZE, 0.5, (0, -7))
        for y, label in up:
            panel.text(left, y, label, INK, _LABEL_SIZE, 1, (-3.5, 0))

    def room_for(self, labels: Iterable[str]) -> float:
        return max((self.canvas.width_of(label, _LABEL_SIZE) for label in labels), default=0) + 5


def illustrated(pages: Iterable[Page]) -> Iterator[list[Text | TextTable | Image]]:
    """With an image in the place of each picture."""
    with ThreadPoolExecutor(1) as pool:  # one page's are compressed while the next is drawn
        earlier = None
        for page in pages:
            drawn = [_image(block, pool) if isinstance(block, Picture) else block for block in page]
            if earlier:
                yield earlier
            earlier = drawn
        yield earlier or []


def _image(picture: Picture, pool: ThreadPoolExecutor) -> Image:
    canvas, left, said = Canvas((PAGE_WIDTH / 72, picture.height / 72)), 0.0, []
    has_pyramid = any("frames" in chart["layout"]["meta"] for chart in picture.charts.values())
    for title, chart in picture.charts.items():
        meta = chart["layout"]["meta"]
        width = PAGE_WIDTH - _PYRAMID_WIDTH - _GAP if has_pyramid else (PAGE_WIDTH + _GAP) / len(picture.charts) - _GAP
        place = _Place(canvas, left, _PYRAMID_WIDTH if "frames" in meta else width, picture.height)
        if "frames" in meta:
            shown = min(meta["frames"], key=lambda other: abs(float(other) - picture.year))
            meta = meta["frames"][shown]
            _pyramid(place, f"{title} in {shown}", meta["data"], chart["layout"])
        elif chart["data"][0]["type"] == "bar":
            _waterfall(place, title, chart)
        else:
            _lines(place, title, chart, picture.labels)
        left += place.width + _GAP
        said.append(f"{meta['finding'] or meta['title']}.")
    return Image(pool.submit(canvas.png), " ".join(said), picture.height)


def _points(trace: Chart) -> list[np.ndarray]:
    return [np.array(trace[axis], dtype=float) for axis in "xy"]


def _ticks(ends: Any, most: int, whole: bool = True) -> list[float]:
    ticks = MaxNLocator(most, steps=(1, 2, 5, 10) if whole else _ROUND_STEPS, integer=whole).tick_values(*ends)
    return [float(tick) for tick in ticks if ends[0] <= tick <= ends[1]]


def _labelled(levels: list[float]) -> list[tuple[float, str]]:
    """All in one unit, and with as many decimals."""
    size, letter = (1e6, "M") if max(map(abs, levels), default=0) >= 2e6 else (1, "")
    scaled = np.array(levels) / size
    decimals = next((digits for digits in range(6) if np.allclose(scaled, scaled.round(digits), 0, 1e-7)), 6)
    written = (f"{value:,.{decimals}f}{letter}" if abs(value) > 1e-9 else "0" for value in scaled)
    return [(level, label.replace("-", MINUS)) for level, label in zip(levels, written, strict=True)]


def _lines(place: _Place, title: str, chart: Chart, labels: dict[str, str]) -> None:
    """Lines and bands, each named at its end. A past is named where it has most room."""
    traces = [trace for trace in chart["data"] if np.isfinite(_points(trace)[1]).any()]
    if not traces:
        return
    all_years, values = np.hstack([_points(trace) for trace in traces])
    first, last = np.nanmin(all_years), np.nanmax(all_years)
    low, high = np.nanmin(values), np.nanmax(values)
    margin = max(0.07 * (high - low), 0.005 * abs(high)) or 1.0
    ys = (max(low - margin, 0) if low >= 0 else low - margin, high + margin)
    up = _labelled(_ticks(ys, 6, whole=ys[1] - ys[0] > 5))
    ahead = max(np.nanmin(_points(trace)[0]) for trace in traces if np.nanmax(_points(trace)[0]) == last)
    past = [
        trace for trace in traces if np.nanmax(_points(trace)[0]) <= min(ahead + 1, last - 1) and not trace.get("fill")
    ]
    after = place.room_for(labels[trace["name"]] for trace in traces if trace not in past)
    xs = (first, last) if last > first else (first - 2.5, last + 2.5)
    panel = place.panel(xs, ys, place.room_for(label for _, label in up), max(after, 12))
    for level, _ in up:
        panel.line(panel.xs, [level, level], MUTED if level == 0 else GRID, 0.6)
    years = _ticks(panel.xs, max(int(panel.box[2] * PAGE_WIDTH / 32), 2))
    place.frame(panel, title, [(year, f"{year:.0f}") for year in years], up)
    ends = []
    for trace in sorted(traces, key=lambda trace: not trace.get("fill")):
        (x, y), color = _points(trace), MUTED if trace.get("fill") else trace["line"]["color"]
        if trace.get("fill"):
            *rgb, opacity = map(float, trace["fillcolor"][5:-1].split(","))
            panel.fill(x, y, "#" + "".join(f"{int(part):02x}" for part in rgb), opacity)
        else:
            dashes = _DASHES.get(trace["line"].get("dash"))
            panel.line(x, y, color, 1.5 if trace["line"].get("width", 2) >= 2 else 1.1, dashes)
        if trace not in past and labels[trace["name"]]:
            known = np.isfinite(y)
            ends.append((y[known][x[known] == x[known].max()].max(), labels[trace["name"]], color))
    _name_ends(panel, ends, np.ptp(ys) * (_LABEL_SIZE + 1) / (place.height - _TOP - _BOTTOM))
    _name_past(place, panel, [trace for trace in past if len(trace["x"]) > 1], labels)


def _name_ends(panel: Panel, ends: list[tuple[float, str, str]], least: float) -> None:
    """Moved apart by the `least` gap, and kept within the chart."""
    heights = [height for height, *_ in sorted(ends)]
    for at in range(1, len(heights)):
        heights[at] = max(heights[at], heights[at - 1] + least)
    for at in reversed(range(len(heights))):
        heights[at] = min(heights[at], heights[at + 1] - least if at + 1 < len(heights) else panel.ys[1])
    for height, (_, name, color) in zip(heights, sorted(ends), strict=True):
        panel.text(panel.xs[1], height, name, color, _LABEL_SIZE, offset=(3, 0))


def _name_past(place: _Place, panel: Panel, past: list[Chart], labels: dict[str, str]) -> None:
    """With a sample of each line, in the left corner that lies further from them."""
    if not past:
        return
    x, y = np.hstack([_points(trace) for trace in past])
    near = y[np.isfinite(y) & (x <= panel.xs[0] + 0.35 * np.ptp(panel.xs))]
    on_top = not near.size or panel.ys[1] - near.max() > near.min() - panel.ys[0]
    tall = place.height - _TOP - _BOTTOM
    corner = Panel(place.canvas, panel.box, (0, panel.box[2] * PAGE_WIDTH), (0, tall))
    for at, trace in enumerate(past):
        level, style = tall - 4 - 9 * at if on_top else 7 + 9 * at, trace["line"]
        corner.line([3, 14], [level, level], style["color"], 1.1, _DASHES.get(style.get("dash")))
        corner.text(17, level, labels[trace["name"]], style["color"], _LABEL_SIZE)


def _waterfall(place: _Place, title: str, chart: Chart) -> None:
    bars, layout = chart["data"][0], chart["layout"]
    panel = place.panel(layout["xaxis"]["range"], (len(bars["y"]) - 0.4, -0.6), place.room_for(bars["y"]), 20)
    for level, _ in (across := _labelled(_ticks(panel.xs, 8))):
        panel.line([level, level], panel.ys, GRID, 1.5 if level == 0 else 0.6)
    for link in layout["shapes"]:
        panel.line([link["x0"], link["x1"]], [link["y0"], link["y1"]], MUTED, 0.6, _DASHES["dot"])
    for at, (base, step, color) in enumerate(zip(bars["base"], bars["x"], bars["marker"]["color"], strict=True)):
        panel.fill(base + step * np.array([0, 1, 1, 0]), at + bars["width"] / 2 * np.array([-1, -1, 1, 1]), color)
    for label in layout["annotations"]:
        panel.text(label["x"], label["y"], label["text"], INK, _LABEL_SIZE, offset=(3, 0))
    place.frame(panel, title, across, enumerate(bars["y"]))


def _pyramid(place: _Place, title: str, traces: list[Chart], layout: Chart) -> None:
    across, up = layout["xaxis"], layout["yaxis"]
    before = place.room_for(up["ticktext"])
    span = up["range"][0], up["range"][1] * 1.12  # with room for the words above
    panel, corners = place.panel(across["range"], span, before, 4), place.panel((0, 1), (0, 1), before + 3, 4)
    for trace in traces:
        people, ages = _points(trace)
        if trace["type"] == "bar":
            half = trace["width"] / 2
            bars = np.outer(people, [0, 1, 1, 0]).ravel(), np.add.outer(ages, [-half, -half, half, half]).ravel()
            panel.fill(*bars, trace["marker"]["color"])
            side = float(trace["name"] != "Men")
            corners.text(side, 1, trace["name"], INK, _LABEL_SIZE, side)
        else:
            panel.line(people, ages, trace["line"]["color"], 0.7)
    outline = traces[-1]["name"].removeprefix("Example's ").replace("In ", "").removesuffix(" variant")
    corners.text(1, 1, f"Line: {outline}", MUTED, 6, 1, (0, -8))
    ends = list(zip(across["tickvals"], across["ticktext"], strict=True))[:: len(across["tickvals"]) // 2 or 1]
    place.frame(panel, title, ends, zip(up["tickvals"], up["ticktext"], strict=True))
