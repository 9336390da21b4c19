"""A picture: a list of marks, whose digest is its key in the cache, rendered by matplotlib."""

import hashlib
import io
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, Literal, NamedTuple

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D, Bbox
from PIL import Image

from zilzal.publish.drawing.cache import PictureCache

DOTS_PER_INCH = 144


class Box(NamedTuple):
    """A rectangle of a picture, in points. Its own coordinates run down from its reading side."""

    left: float
    top: float
    """From the bottom of the picture."""
    width: float
    height: float
    mirrored: bool
    clipped: bool


class Pen:
    """What a mark is drawn with: matplotlib's renderer, set up for one box of a figure."""

    def __init__(self, renderer: RendererBase, figure: Any, box: Box) -> None:
        self.renderer, self.figure = renderer, figure
        self.transform = Affine2D().scale(-1 if box.mirrored else 1, -1)
        self.transform.translate(box.left + box.width * box.mirrored, box.top)
        self.transform.scale(figure.dpi / 72)
        corners = self.transform.transform([(0, 0), (box.width, box.height)])
        self.bounds = Bbox([corners.min(axis=0), corners.max(axis=0)])
        self.clip = self.bounds if box.clipped else None


class Picture:
    """Marks, each a function that draws with a `Pen` and its arguments. Sizes are in points."""

    def __init__(self, width: float, height: float, title: str = "") -> None:
        self.width, self.height, self.title = width, height, title
        self.marks: list[tuple[Box, Callable[..., None], tuple[Any, ...]]] = []

    def digest(self) -> str:
        """Of all that it shows. Arguments are arrays, or values whose `repr` is complete."""
        digest = hashlib.sha256()
        digest.update(repr((self.width, self.height, self.title, matplotlib.__version__)).encode())
        for box, draw, arguments in self.marks:
            described = [a.shape if isinstance(a, np.ndarray) else a for a in arguments]
            digest.update(repr((*box, draw.__name__, described)).encode())
            for argument in arguments:
                if isinstance(argument, np.ndarray):
                    digest.update(argument.tobytes())
        return digest.hexdigest()[:32]

    def rendered(self, cache: PictureCache, *suffixes: Literal["png", "pdf"]) -> list[bytes]:
        """The file in each format, from the cache if the same marks were rendered before."""
        key, renderers = self.digest(), {"png": self.png, "pdf": self.pdf}
        return [cache.get(f"{key}.{suffix}", renderers[suffix]) for suffix in suffixes]

    def figure(self) -> Figure:
        figure = _NotebookFigure((self.width / 72, self.height / 72), DOTS_PER_INCH, facecolor="w")
        figure.add_artist(_Marks(self))
        return figure

    @contextmanager
    def _figure_to_save(self) -> Iterator[Figure]:
        """A figure refers to itself, so unless it is cleared it keeps the marks in memory."""
        with default_style():
            figure = self.figure()
            yield figure
            figure.clear()

    def png(self) -> bytes:
        with self._figure_to_save() as figure:
            return _png(figure)

    def pdf(self) -> bytes:
        """It holds no date, so the same picture gives the same bytes."""
        from matplotlib.backends.backend_pdf import FigureCanvasPdf

        file, metadata = io.BytesIO(), {"Title": self.title, "CreationDate": None}
        with self._figure_to_save() as figure:
            canvas: Any = FigureCanvasPdf(figure)
            canvas.print_pdf(file, metadata=metadata)
        return file.getvalue()


def default_style() -> Any:
    """For drawing and rendering: the user's own matplotlibrc must not change a map."""
    now, default = (
        {**dict(dict.items(settings)), "backend": None}
        for settings in (matplotlib.rcParams, matplotlib.rcParamsDefault)
    )
    return nullcontext() if now == default else matplotlib.style.context("default")


def _png(figure: Figure) -> bytes:
    """With no canvas, which would keep the pixels for as long as the figure lives."""
    width, height = figure.canvas.get_width_height()
    renderer: Any = RendererAgg(width, height, figure.dpi)  # type: ignore[no-untyped-call]
    figure.draw(renderer)
    image = Image.frombytes("RGB", (width, height), renderer.buffer_rgba(), "raw", "RGBX")
    file, dots = io.BytesIO(), (figure.dpi, figure.dpi)
    image.save(file, "png", dpi=dots, compress_level=1, compress_type=zlib.Z_RLE)
    return file.getvalue()


class _NotebookFigure(Figure):
    """Shows itself in a notebook, as only pyplot's figures otherwise do."""

    _repr_png_ = _png


class _Marks(Artist):
    """Sends a picture's marks straight to the renderer, at a fraction of the cost of patches."""

    def __init__(self, picture: Picture) -> None:
        super().__init__()
        self._picture = picture

    def get_window_extent(self, renderer: RendererBase | None = None) -> Any:
        return self.figure.bbox

    def draw(self, renderer: RendererBase) -> None:
        marks = self._picture.marks
        pens = {box: Pen(renderer, self.figure, box) for box in {box for box, *_ in marks}}
        for box, draw, arguments in marks:
            draw(pens[box], *arguments)
