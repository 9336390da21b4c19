"""A rectangle of a picture to draw in, measured in points from its top and its reading side.

A right-to-left layout is the mirror image of a left-to-right one, so no drawing asks which it is.
Only geography is never mirrored.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Literal

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.font_manager import findfont, get_font
from matplotlib.image import BboxImage
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D
from numpy.typing import ArrayLike, NDArray

from zilzal.publish.drawing.lettering import INK, Style, fit, is_latin, wrap
from zilzal.publish.drawing.picture import Box, Pen, Picture, default_style
from zilzal.publish.presentation.language import Language

Align = Literal["start", "centre", "end"]

_SHARE_BEFORE = {"start": 0.0, "centre": 0.5, "end": 1.0}
_GLYPHS: dict[str, Any] = {}


@dataclass(frozen=True)
class Paint:
    """How a shape is filled and outlined. The line's width is in points."""

    fill: str | None = None
    line: str | None = None
    width: float = 0.5
    opacity: float = 1.0
    """Of the fill."""
    hatched: bool = False
    dashed: bool = False


@dataclass(frozen=True)
class Marker:
    """A symbol for a point: one of matplotlib's shapes, with its size in points."""

    shape: str
    size: float
    fill: str
    line: str = INK
    width: float = 0.3


@dataclass(frozen=True)
class Canvas:
    """Whatever is drawn later lies on top. Shapes are clipped to the canvas if `clipped`."""

    picture: Picture
    language: Language
    left: float
    top: float
    """From the bottom of the picture."""
    width: float
    height: float
    mirrored: bool
    clipped: bool = False

    def part(self, start: float, top: float, width: float, height: float) -> "Canvas":
        left = self.left + (self.width - start - width if self.mirrored else start)
        return replace(self, left=left, top=self.top - top, width=width, height=height)

    def below(self, top: float) -> "Canvas":
        """What is left under `top`."""
        return self.part(0, top, self.width, self.height - top)

    def _add(self, draw: Callable[..., None], *arguments: object) -> None:
        box = Box(self.left, self.top, self.width, self.height, self.mirrored, self.clipped)
        self.picture.marks.append((box, draw, arguments))

    def shape(self, path: Path, paint: Paint) -> None:
        if len(path):
            self._add(_shape, path.vertices, path.codes, paint)

    def rectangle(
        self, start: float, top: float, width: float, height: float, paint: Paint
    ) -> None:
        square = Path.unit_rectangle()
        corners = np.asarray(square.vertices) * (width, height) + (start, top)
        self._add(_shape, corners, square.codes, paint)

    def line(self, points: ArrayLike, colour: str, width: float = 0.5) -> None:
        self.shape(Path(points), Paint(line=colour, width=width))

    def markers(self, points: ArrayLike, marker: Marker) -> None:
        if len(places := np.array(points, float).reshape(-1, 2)):
            self._add(_markers, places, marker)

    def image(self, pixels: NDArray[np.uint8]) -> None:
        """RGBA rows, from the top, stretched over the canvas."""
        self._add(_image, pixels)

    def lines(
        self,
        lines: Sequence[str],
        at: tuple[float, float],
        style: Style,
        align: Align = "start",
        *,
        halo: str | None = None,
    ) -> float:
        """Write lines of one paragraph, from their top `at`. Returns where they end.

        A `halo` is a colour that clears whatever lies close behind the letters.
        """
        x, y = at
        as_written = is_latin("".join(lines))
        share_before = _SHARE_BEFORE[align] - self.mirrored
        for line in lines:
            left = x - style.width(line) * share_before if share_before else x
            shown = line if as_written else self.language.directed(line)
            where = (left, y + style.size)
            self._add(_text, shown, where, style, halo)
            y += style.leading
        return y

    def turned(
        self,
        line: str,
        middle: tuple[float, float],
        degrees: float,
        style: Style,
        halo: str | None = None,
    ) -> None:
        """One line, turned anticlockwise about its middle."""
        cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
        back, down = style.width(line) / 2, style.size * 0.35
        across = (down * sin - back * cos) * (-1 if self.mirrored else 1)
        where = (middle[0] + across, middle[1] + back * sin + down * cos)
        shown = line if is_latin(line) else self.language.directed(line)
        self._add(_text, shown, where, style, halo, degrees)

    def write(self, text: str, top: float, style: Style, align: Align = "start") -> float:
        """Wrap `text` to the canvas's width. Returns where it ends."""
        at = (self.width * _SHARE_BEFORE[align], top)
        return self.lines(wrap(text, style, self.width), at, style, align)

    def write_within(
        self, text: str, top: float, style: Style, lines: int, align: Align = "start"
    ) -> float:
        """As `write`, in smaller type where the text would take more than `lines` lines."""
        text, style = fit(text, style, self.width, lines, least=min(5.5, style.size))
        return self.write(text, top, style, align)

    def height_of(self, text: str, style: Style) -> float:
        return len(wrap(text, style, self.width)) * style.leading


Drawing = Callable[[Canvas], None]


def picture_of(
    draw: Drawing, width: float, height: float, language: Language, title: str = ""
) -> Picture:
    """A map or chart, drawn on a canvas that fills the picture."""
    picture = Picture(width, height, title)
    with default_style():
        draw(Canvas(picture, language, 0, height, width, height, language.rtl))
    return picture


def _image(pen: Pen, pixels: NDArray[np.uint8]) -> None:
    image: Any = BboxImage(pen.bounds, interpolation="nearest", origin="upper", figure=pen.figure)
    image.set_data(pixels)
    image.set_clip_box(pen.clip)
    image.draw(pen.renderer)


def _shape(pen: Pen, vertices: ArrayLike, codes: ArrayLike | None, paint: Paint) -> None:
    context = pen.renderer.new_gc()
    context.set_clip_rectangle(pen.clip)
    context.set_foreground(paint.line or INK)
    context.set_linewidth(paint.width if paint.line else 0)
    context.set_joinstyle("round")
    if paint.dashed:
        context.set_dashes(0, [3, 2])
    if paint.hatched:
        context.set_hatch("////")
        context.set_hatch_color(to_rgba(paint.line or INK))
        context.set_hatch_linewidth(0.4)
    fill = to_rgba(paint.fill, paint.opacity) if paint.fill else None
    pen.renderer.draw_path(context, Path(vertices, codes), pen.transform, fill)
    context.restore()


def _markers(pen: Pen, points: ArrayLike, marker: Marker) -> None:
    context, symbol = pen.renderer.new_gc(), MarkerStyle(marker.shape)
    context.set_clip_rectangle(pen.clip)
    context.set_foreground(marker.line)
    context.set_linewidth(marker.width)
    context.set_snap(False)
    pixels = np.asarray(pen.renderer.points_to_pixels(marker.size)).item()
    sized = symbol.get_transform() + Affine2D().scale(pixels)
    fill = to_rgba(marker.fill) if symbol.is_filled() and marker.fill != "none" else None
    pen.renderer.draw_markers(context, symbol.get_path(), sized, Path(points), pen.transform, fill)
    context.restore()


def _text(
    pen: Pen, text: str, at: tuple[float, float], style: Style, halo: str | None, degrees: float = 0
) -> None:
    """One line of plain text: a user's `$` is never read as mathematics.

    A PDF gets real text. A PNG gets the letters' outlines, which fill several times faster than
    matplotlib renders glyphs.
    """
    renderer: Any = pen.renderer
    scale = style.size * abs(pen.transform.get_matrix()[0, 0]) / text_to_path.FONT_SCALE
    x, y = pen.transform.transform(at)
    cos, sin = scale * math.cos(math.radians(degrees)), scale * math.sin(math.radians(degrees))
    place = Affine2D(np.array([[cos, -sin, x], [sin, cos, y], [0, 0, 1]]))
    context = renderer.new_gc()
    context.set_snap(False)
    if halo:
        context.set_foreground(halo)
        context.set_linewidth(style.size * 0.3)
        context.set_joinstyle("round")
        renderer.draw_path(context, _outline(text, style.bold), place)
    context.set_foreground(style.colour)
    if isinstance(renderer, RendererAgg):
        context.set_linewidth(0)
        pen.renderer.draw_path(context, _outline(text, style.bold), place, to_rgba(style.colour))
    else:
        renderer.draw_text(context, x, y, text, style.font, degrees)
    context.restore()


@lru_cache(maxsize=5000)
def _outline(text: str, bold: bool) -> Path:
    font = get_font(findfont(Style(1, bold).font))
    font.set_size(text_to_path.FONT_SCALE, text_to_path.DPI)
    placed, _, _ = text_to_path.get_glyphs_with_font(font, text, _GLYPHS)
    vertices = [_GLYPHS[glyph][0] + (x, y) for glyph, x, y, _ in placed]
    codes = [_GLYPHS[glyph][1] for glyph, *_ in placed]
    return Path(np.concatenate(vertices), np.concatenate(codes))
