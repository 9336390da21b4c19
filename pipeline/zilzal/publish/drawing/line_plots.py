"""Small line plots on shared axes. Their axes run left to right in every language."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from zilzal.base.arrays import Floats
from zilzal.publish.drawing.canvas import Canvas, Paint
from zilzal.publish.drawing.legend import Entry, legend_rows
from zilzal.publish.drawing.lettering import GREY, RULE, Style

_TEXT = Style(8.5)
_TICKS = Style(7, colour=GREY)
_GAP = 14.0


@dataclass(frozen=True)
class Line:
    label: str
    x: Floats
    y: Floats
    paint: Paint


@dataclass(frozen=True)
class Plot:
    """One with no title has a legend of its own. The others share one."""

    title: str
    lines: Sequence[Line]


@dataclass(frozen=True)
class Axis:
    name: str
    low: float
    high: float
    logarithmic: bool = False
    """Its ends are then powers of ten."""

    def ticks(self, room: float) -> Floats:
        if self.logarithmic:
            powers = range(round(math.log10(self.low)), round(math.log10(self.high)) + 1)
            return np.array([10.0**power for power in powers])
        locator = MaxNLocator(int(np.clip(room / 32, 3, 10)), steps=[1, 2, 5, 10])
        ticks = np.asarray(locator.tick_values(self.low, self.high))
        return np.asarray(ticks[(ticks > self.low - 1e-9) & (ticks < self.high + 1e-9)])

    def share(self, values: Floats) -> Floats:
        if self.logarithmic:
            return np.asarray(np.log(values / self.low) / math.log(self.high / self.low))
        return (values - self.low) / (self.high - self.low)


def draw_plots(canvas: Canvas, plots: Sequence[Plot], x: Axis, y: Axis, note: str) -> None:
    axes = canvas.language.text("Vertical: {y}. Horizontal: {x}.", y=y.name, x=x.name)
    top = canvas.write(axes, 0, replace(_TEXT, bold=True)) + 4
    if plots[0].title:
        top = legend_rows(canvas, _entries(plots[0]), top, _TEXT) + 6
    bottom = canvas.height - canvas.height_of(note, _TICKS)
    canvas.write(note, bottom, _TICKS)
    columns = min(len(plots), math.ceil((len(plots) * 1.2) ** 0.5), 2 if len(plots) == 4 else 5)
    rows = math.ceil(len(plots) / columns)
    width = (canvas.width + _GAP) / columns - _GAP
    height = (bottom - top) / rows - _GAP / 2
    for number, plot in enumerate(plots):
        row, column = divmod(number, columns)
        cell = canvas.part(column * (width + _GAP), top + row * (height + _GAP / 2), width, height)
        if plot.title:
            used = cell.write_within(plot.title, 0, replace(_TEXT, bold=True), 1, "centre")
        else:
            used = legend_rows(cell, _entries(plot), 0, _TEXT)
        draw_lines(replace(cell.below(used + 4), mirrored=False), plot.lines, x, y)


def _entries(plot: Plot) -> list[Entry]:
    return [Entry(line.paint, line.label) for line in plot.lines]


def draw_lines(cell: Canvas, lines: Sequence[Line], x: Axis, y: Axis) -> Canvas:
    """Returns the part of `cell` that lies within the axes."""
    language, margin = cell.language, _TICKS.size * (5 if y.logarithmic else 3)
    area = cell.part(margin, 0, cell.width - margin - 6, cell.height - _TICKS.leading - 2)
    for tick in x.ticks(area.width):
        at = area.width * float(x.share(tick))
        area.line([(at, 0), (at, area.height)], RULE, 0.4)
        area.lines([language.number(tick, None)], (at, area.height + 2), _TICKS, "centre")
    for tick in y.ticks(area.height):
        at = area.height * (1 - float(y.share(tick)))
        area.line([(0, at), (area.width, at)], RULE, 0.4)
        area.lines([language.number(tick, None)], (-3, at - _TICKS.size * 0.65), _TICKS, "end")
    area.rectangle(0, 0, area.width, area.height, Paint(line=GREY))
    for line in lines:
        points = np.column_stack(
            [x.share(line.x) * area.width, (1 - y.share(line.y)) * area.height]
        )
        replace(area, clipped=y.logarithmic).shape(Path(points), line.paint)
    return area
