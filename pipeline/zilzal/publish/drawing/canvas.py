"""A rectangle of a figure to draw in, measured in points from its top and its reading side.

A right-to-left layout is the mirror image of a left-to-right one, so no drawing asks which it is.
Only geography is never mirrored.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import Any, Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont, get_font
from matplotlib.image import BboxImage
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, Bbox, Transform, TransformedBbox
from numpy.typing import ArrayLike, NDArray

from zilzal.publish.drawing.lettering import INK, Style, fit, is_latin, wrap
from zilzal.publish.drawing.picture import Picture, rendered
from zilzal.publish.kept import Kept
from zilzal.publish.presentation.language import Language

Align = Literal["start", "centre", "end"]
Rectangle = tuple[float, float, float, float]
"""Left, bottom, width and height, as fractions of the figure."""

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

    figure: Figure
    language: Language
    left: float
    top: float
    """From the bottom of the figure."""
    width: float
    height: float
    mirrored: bool
    clipped: bool = False

    @classmethod
    def of(cls, figure: Figure, rectangle: Rectangle, language: Language) -> "Canvas":
        across, up = figure.get_size_inches() * 72
        left, bottom, width, height = np.multiply(rectangle, (across, up, across, up))
        return cls(figure, language, left, bottom + height, width, height, language.rtl)

    def part(self, start: float, top: float, width: float, height: float) -> "Canvas":
        left = self.left + (self.width - start - width if self.mirrored else start)
        return replace(self, left=left, top=self.top - top, width=width, height=height)

    def below(self, top: float) -> "Canvas":
        """What is left under `top`."""
        return self.part(0, top, self.width, self.height - top)

    @cached_property
    def transform(self) -> Transform:
        place = Affine2D().scale(-1 if self.mirrored else 1, -1)
        place.translate(self.left + self.width * self.mirrored, self.top).scale(1 / 72)
        return place + self.figure.dpi_scale_trans

    @cached_property
    def box(self) -> TransformedBbox:
        inches = np.array([self.left, self.top - self.height, self.width, self.height]) / 72
        return TransformedBbox(Bbox.from_bounds(*inches), self.figure.dpi_scale_trans)

    def _add(self, make: Callable[..., Artist], *content: object) -> None:
        """`content` is all that the artist draws. A picture makes it only if it is rendered."""

        def add() -> None:
            artist = make(self, *content)
            artist.set_zorder(len(self.figure.artists) + 1)
            self.figure.add_artist(artist)
            if self.clipped:
                artist.set_clip_box(self.box)

        if isinstance(self.figure, Picture):
            self.figure.record(self._place, *content)
            self.figure.steps.append(add)
        else:
            add()

    @cached_property
    def _place(self) -> NDArray[np.float64]:
        return np.array([self.left, self.top, self.width, self.height, self.mirrored, self.clipped])

    def shape(self, path: Path, paint: Paint) -> None:
        if len(path):
            self._add(_Shape, path.vertices, path.codes, paint)

    def rectangle(
        self, start: float, top: float, width: float, height: float, paint: Paint
    ) -> None:
        corners = np.asarray(Path.unit_rectangle().vertices) * (width, height) + (start, top)
        self.shape(Path(corners, closed=True), paint)

    def line(self, points: ArrayLike, colour: str, width: float = 0.5) -> None:
        self.shape(Path(points), Paint(line=colour, width=width))

    def markers(self, points: ArrayLike, marker: Marker) -> None:
        if len(places := np.array(points, float).reshape(-1, 2)):
            self._add(_Markers, places, marker)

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
        for line in lines:
            width = style.width(line)
            left = x - width * (_SHARE_BEFORE[align] - self.mirrored)
            shown = line if as_written else self.language.directed(line)
            where = (left, y + style.size)
            self._add(_Line, shown, where, style, halo)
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
        self._add(_Line, shown, where, style, halo, degrees)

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


def as_pdf(draw: Drawing, width: float, height: float, language: Language, kept: Kept) -> bytes:
    """A map or chart as a page of its own, for a document to place."""
    return rendered(partial(_alone, draw, width, height, language), ["pdf"], kept)[0]


def _alone(draw: Drawing, width: float, height: float, language: Language) -> Picture:
    picture = Picture(width, height)
    draw(Canvas.of(picture, (0, 0, 1, 1), language))
    return picture


def _image(canvas: Canvas, pixels: NDArray[np.uint8]) -> Artist:
    image = BboxImage(canvas.box, interpolation="nearest", origin="upper")
    image.set_data(pixels)
    return image


class _Shape(Artist):
    """A path sent straight to the renderer, at a fraction of the cost of a patch."""

    def __init__(
        self, canvas: Canvas, vertices: ArrayLike, codes: ArrayLike | None, paint: Paint
    ) -> None:
        super().__init__()
        self._path, self._place, self._paint = Path(vertices, codes), canvas.transform, paint

    def draw(self, renderer: RendererBase) -> None:
        paint, context = self._paint, renderer.new_gc()
        context.set_clip_rectangle(self.get_clip_box())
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
        renderer.draw_path(context, self._path, self._place.get_affine(), fill)
        context.restore()


class _Markers(Artist):
    def __init__(self, canvas: Canvas, points: ArrayLike, marker: Marker) -> None:
        super().__init__()
        self._points, self._place, self._marker = points, canvas.transform, marker

    def draw(self, renderer: RendererBase) -> None:
        marker, context = self._marker, renderer.new_gc()
        context.set_clip_rectangle(self.get_clip_box())
        context.set_foreground(marker.line)
        context.set_linewidth(marker.width)
        context.set_snap(False)
        symbol = MarkerStyle(marker.shape)
        pixels = np.asarray(renderer.points_to_pixels(marker.size)).item()
        sized = symbol.get_transform() + Affine2D().scale(pixels)
        fill = to_rgba(marker.fill) if symbol.is_filled() and marker.fill != "none" else None
        places, place = Path(self._points), self._place.get_affine()
        renderer.draw_markers(context, symbol.get_path(), sized, places, place, fill)
        context.restore()


class _Line(Artist):
    """One line of plain text: a user's `$` is never read as mathematics.

    A PDF gets real text. A picture gets the letters' outlines, which are kept from map to map and
    fill several times faster than matplotlib renders glyphs.
    """

    def __init__(
        self,
        canvas: Canvas,
        text: str,
        at: tuple[float, float],
        style: Style,
        halo: str | None,
        degrees: float = 0,
    ) -> None:
        super().__init__()
        self.text, self.style = text, style
        self._at, self._place, self._halo, self._degrees = at, canvas.transform, halo, degrees

    def get_window_extent(self, renderer: RendererBase | None = None) -> Bbox:
        return _outline(self.text, self.style.bold).get_extents(self._placed())

    def _placed(self) -> Affine2D:
        scale = self.style.size * abs(self._place.get_matrix()[0, 0]) / text_to_path.FONT_SCALE
        x, y = self._place.transform(self._at)
        turn = math.radians(self._degrees)
        cos, sin = scale * math.cos(turn), scale * math.sin(turn)
        return Affine2D(np.array([[cos, -sin, x], [sin, cos, y], [0, 0, 1]]))

    def draw(self, renderer: RendererBase) -> None:
        context, place = renderer.new_gc(), self._placed()
        context.set_snap(False)
        if self._halo:
            context.set_foreground(self._halo)
            context.set_linewidth(self.style.size * 0.3)
            context.set_joinstyle("round")
            renderer.draw_path(context, _outline(self.text, self.style.bold), place)
        context.set_foreground(self.style.colour)
        if isinstance(renderer, RendererAgg):
            context.set_linewidth(0)
            outline = _outline(self.text, self.style.bold)
            fill = to_rgba(self.style.colour)
            renderer.draw_path(context, outline, place, fill)  # type: ignore[no-untyped-call]
        else:
            x, y = place.get_matrix()[:2, 2]
            renderer.draw_text(context, x, y, self.text, self.style.font, self._degrees)
        context.restore()


@lru_cache(maxsize=5000)
def _outline(text: str, bold: bool) -> Path:
    font = get_font(findfont(Style(1, bold).font))
    font.set_size(text_to_path.FONT_SCALE, text_to_path.DPI)
    placed, _, _ = text_to_path.get_glyphs_with_font(font, text, _GLYPHS)
    vertices = [_GLYPHS[glyph][0] + (x, y) for glyph, x, y, _ in placed]
    codes = [_GLYPHS[glyph][1] for glyph, *_ in placed]
    return Path(np.concatenate(vertices), np.concatenate(codes))
