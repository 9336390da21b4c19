"""A coarse picture of the colours behind the labels, from which each chooses dark or white ink."""

from bisect import bisect
from collections.abc import Sequence
from functools import cache
from itertools import accumulate
from typing import Any

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.path import Path
from PIL import Image, ImageDraw

from zilzal.base.arrays import Floats

_CELL_POINTS = 2
_DARK_BELOW = 135


def _grey(colour: Sequence[float]) -> float:
    red, green, blue = colour
    return 0.299 * red + 0.587 * green + 0.114 * blue


@cache
def is_dark(colour: str) -> bool:
    return _grey(to_rgb(colour)) * 255 < _DARK_BELOW


class Backdrop:
    def __init__(self, width: float, height: float) -> None:
        self._size = (int(width / _CELL_POINTS) + 1, int(height / _CELL_POINTS) + 1)
        self._picture = Image.new("RGB", self._size, "white")
        self._crowded = np.zeros(self._size[::-1], bool)

    def fill(self, path: Path, colour: str, opacity: float) -> None:
        """A path whose holes follow their polygon, and turn the other way."""
        mask = Image.new("L", self._size)
        pen, starts = ImageDraw.Draw(mask), np.flatnonzero(path.codes == Path.MOVETO)
        points = np.asarray(path.vertices) / _CELL_POINTS
        turns = np.append(points[:-1, 0] * points[1:, 1] - points[1:, 0] * points[:-1, 1], 0)
        turns[starts - 1] = 0
        areas, rings = np.add.reduceat(turns, starts), np.split(points, starts[1:])
        for index in np.argsort(-np.abs(areas)):
            pen.polygon(rings[index].ravel().tolist(), round(255 * opacity) * int(areas[index] > 0))
        if box := mask.getbbox():
            self._picture.paste(colour, box, mask.crop(box))

    def image(self, pixels: Any) -> None:
        picture = Image.fromarray(pixels).resize(self._size, Image.Resampling.NEAREST)
        self._picture.paste(picture, mask=picture)

    def crowd(self, points: Floats) -> None:
        """Where small symbols would muddle a label."""
        x, y = np.clip(points // _CELL_POINTS, 0, np.subtract(self._size, 1)).astype(int).T
        self._crowded[y, x] = True

    def colour(self, box: Floats) -> str | None:
        """The main colour in a box. None where it is crowded, or partly dark and partly light."""
        left, top, right, bottom = (max(int(edge / _CELL_POINTS), 0) for edge in box.tolist())
        crowded = self._crowded[top : bottom + 1, left : right + 1]
        if not crowded.size or crowded.any():
            return None
        rows, columns = crowded.shape
        found: Any = self._picture.crop((left, top, left + columns, top + rows)).getcolors(
            crowded.size
        )
        shades = sorted((_grey(colour), colour, count) for count, colour in found)
        counted = list(accumulate(count for *_, count in shades))
        median, colour, _ = shades[bisect(counted, crowded.size // 2)]
        unlike = sum(count for grey, _, count in shades if abs(grey - median) > 45)
        return None if unlike / crowded.size > 0.15 else f"#{bytes(colour).hex()}"
