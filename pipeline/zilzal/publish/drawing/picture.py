"""A drawing that knows its own content, and so is rendered only if it was not rendered before."""

import hashlib
import io
import zlib
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from functools import cache, partial
from typing import Any

import numpy as np
from matplotlib import __version__ as matplotlib_version
from matplotlib import rcParams, rcParamsDefault
from matplotlib import style as matplotlib_style
from matplotlib.figure import Figure

from zilzal.publish.content_digest import content_digest
from zilzal.publish.kept import Kept

DOTS_PER_INCH = 144


class Picture(Figure):
    """Everything that a canvas draws in it goes into its digest. Sizes are in points."""

    def __init__(self, width: float, height: float, title: str = "") -> None:
        super().__init__(figsize=(width / 72, height / 72), dpi=DOTS_PER_INCH, facecolor="white")
        self._title = title
        self.steps: list[Callable[[], None]] = []
        """What is still to be added to the figure before it is rendered."""
        self._content = hashlib.sha256()
        self.record(width, height, title, matplotlib_version)

    def record(self, *content: Any) -> None:
        """Arrays, and values whose `repr` says all that they are."""
        for item in content:
            if isinstance(item, np.ndarray):
                self._content.update(np.ascontiguousarray(item).data if item.size else b"")
                item = item.shape
            self._content.update(repr(item).encode())

    @property
    def digest(self) -> str:
        return self._content.hexdigest()[:32]

    def _complete(self) -> None:
        steps, self.steps = self.steps, []
        for step in steps:
            step()

    def png(self, meanwhile: Callable[[], object] = bool) -> bytes:
        """`meanwhile` is called while another thread compresses the pixels."""
        from matplotlib.backends.backend_agg import FigureCanvasAgg
        from PIL import Image

        self._complete()
        canvas, file = FigureCanvasAgg(self), io.BytesIO()
        canvas.draw()  # type: ignore[no-untyped-call]
        pixels = canvas.buffer_rgba()  # type: ignore[no-untyped-call]
        image = Image.frombytes("RGB", canvas.get_width_height(), pixels, "raw", "RGBX")
        dots = (DOTS_PER_INCH, DOTS_PER_INCH)
        options: Any = {"dpi": dots, "compress_level": 1, "compress_type": zlib.Z_RLE}
        with ThreadPoolExecutor(1) as thread:
            saving = thread.submit(image.save, file, "png", **options)
            meanwhile()
            saving.result()
        return file.getvalue()

    def pdf(self) -> bytes:
        """It holds no date, so the same picture gives the same bytes."""
        from matplotlib.backends.backend_pdf import FigureCanvasPdf

        self._complete()
        file, metadata = io.BytesIO(), {"Title": self._title, "CreationDate": None}
        FigureCanvasPdf(self).print_pdf(file, metadata=metadata)  # type: ignore[no-untyped-call]
        return file.getvalue()


def default_style() -> Any:
    """For drawing and rendering: the user's own matplotlibrc must not change a map."""
    names = (name for name in rcParamsDefault if name != "backend")
    changed = any(rcParams[name] != rcParamsDefault[name] for name in names)
    return matplotlib_style.context("default") if changed else nullcontext()


def rendered(draw: partial[Picture], formats: Sequence[str], kept: Kept) -> list[bytes]:
    """It is not drawn if it is given what it was last given, nor rendered if it shows the same."""

    @cache
    def picture() -> Picture:
        with default_style():
            return draw()

    @cache
    def render(name: str) -> bytes:
        with default_style():
            if name == "pdf":
                return picture().pdf()
            return picture().png(lambda: "pdf" in formats and render("pdf"))

    if kept == Kept():
        return [render(name) for name in formats]
    given = content_digest(draw, matplotlib_version)
    shown = kept.get(f"{given}.shows", lambda: picture().digest.encode()).decode()
    return [kept.get(f"{shown}.{name}", partial(render, name)) for name in formats]
