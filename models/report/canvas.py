"""Lines, areas and words, straight on Matplotlib's renderer: its axes would take most of a long report's time."""

import functools
import io
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.image import imsave
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

_DOTS_PER_INCH = 200
_DOTS_PER_POINT = _DOTS_PER_INCH / 72
_HALF_A_DIGIT = 0.36  # of the font's size


class Canvas:
    def __init__(self, inches: tuple[float, float]) -> None:
        self.width, self.height = (round(side * _DOTS_PER_INCH) for side in inches)
        self.renderer = RendererAgg(self.width, self.height, _DOTS_PER_INCH)
        Panel(self, (0, 0, 1, 1), (0, 1), (0, 1)).fill([0, 1, 1, 0], [0, 0, 1, 1], "white")

    def width_of(self, words: str, size: float) -> float:
        """In points."""
        return _width(words, size) / _DOTS_PER_POINT

    def png(self) -> bytes:
        quick = {"compress_level": 3}  # half the usual time, for a sixth more bytes
        imsave(file := io.BytesIO(), self.renderer.buffer_rgba(), format="png", dpi=_DOTS_PER_INCH, pil_kwargs=quick)
        return file.getvalue()


@dataclass(frozen=True)
class Panel:
    canvas: Canvas
    box: tuple[float, float, float, float]  # left, bottom, width and height, as shares of the canvas
    xs: tuple[float, float]  # the values at its edges
    ys: tuple[float, float]

    def line(self, x: Any, y: Any, color: str, points: float, dashes: tuple[float, ...] | None = None) -> None:
        """A point between two gaps becomes a short stroke."""
        pen, dots = self._pen(color, points), self._dots(x, y)
        pen.set_dashes(0, dashes)
        known = np.pad(np.isfinite(dots).all(axis=1), 1)
        for dot in dots[known[1:-1] & ~known[:-2] & ~known[2:]]:
            dots = np.vstack([dots, dot + _DOTS_PER_POINT * np.array([[np.nan, 0], [-1.5, 0], [1.5, 0]])])
        self.canvas.renderer.draw_path(pen, Path(dots), Affine2D())

    def fill(self, x: Any, y: Any, color: str, opacity: float = 1.0) -> None:
        self.canvas.renderer.draw_path(self._pen(color, 0), Path(self._dots(x, y)), Affine2D(), to_rgba(color, opacity))

    def text(
        self,
        x: float,
        y: float,
        words: str,
        color: str,
        size: float = 7.5,
        align: float = 0.0,
        offset: tuple[float, float] = (0, 0),
        weight: str = "normal",
    ) -> None:
        """Level with `y`. `align` is the share of it that lies left of `x`, and `offset` is in points."""
        renderer, font = self.canvas.renderer, _font(size, weight)
        across, up = self._dots(x, y)[0] + _DOTS_PER_POINT * np.subtract(offset, (0, _HALF_A_DIGIT * size))
        across -= align and align * _width(words, size)
        renderer.draw_text(self._pen(color, 0), across, self.canvas.height - up, words, font, 0)

    def _dots(self, x: Any, y: Any) -> np.ndarray:
        left, bottom, width, height = self.box
        across = left + width * (np.asarray(x, dtype=float) - self.xs[0]) / (self.xs[1] - self.xs[0])
        up = bottom + height * (np.asarray(y, dtype=float) - self.ys[0]) / (self.ys[1] - self.ys[0])
        return np.column_stack([across * self.canvas.width, up * self.canvas.height])

    def _pen(self, color: str, points: float) -> Any:
        pen = self.canvas.renderer.new_gc()
        pen.set_foreground(color)
        pen.set_linewidth(points)
        return pen


@functools.cache
def _font(size: float, weight: str) -> FontProperties:
    return FontProperties(size=size, weight=weight)


@functools.lru_cache(maxsize=1024)
def _width(words: str, size: float) -> float:
    """In dots."""
    return RendererAgg(1, 1, _DOTS_PER_INCH).get_text_width_height_descent(words, _font(size, "normal"), False)[0]
