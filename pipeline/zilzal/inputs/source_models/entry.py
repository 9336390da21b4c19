"""The checked values of one source, from a file or from a row of a table."""

from dataclasses import dataclass

import numpy as np
import shapely

from zilzal.base.arrays import Floats
from zilzal.hazard.ruptures.shapes import Trace
from zilzal.hazard.sources.epicentres import Epicentres, grid_rows, outline_through
from zilzal.hazard.sources.seismicity import gutenberg_richter
from zilzal.messages.errors import InputError, Kind, refusal
from zilzal.messages.message import Message, msg
from zilzal.study.ruptures import LEAST_MAGNITUDE

Written = tuple[str, object]
"""What its file calls a value, and the value as it is there."""

MAGNITUDES = LEAST_MAGNITUDE, 9.5
_CRUST_KM = 100
"""No source of the shallow crust is deeper."""
_BUSIEST_A = 6.5
"""A choice: with b = 1, thirty earthquakes of Mw 5 or more a year, from one source."""
_WEIGHT_TOLERANCE = 1e-3
_MOST_GRID_ROWS = 20_000
_MOST_VERTICES = 5_000


@dataclass(frozen=True)
class Entry:
    """Where a source is written. Each method returns a plausible value, or raises an error."""

    file: str
    id: str
    row: int | None = None

    def refusal(
        self, why: Message, remedy: Message, value: object = None, kind: Kind = Kind.VALUE
    ) -> InputError:
        message = msg("source `{id}`: {reason}", id=self.id, reason=why)
        return refusal(kind, message, remedy, file=self.file, row=self.row, value=value)

    def number(
        self, written: Written, low: float, high: float, remedy: Message | None = None
    ) -> float:
        name, text = written
        try:
            value = float(str(text))
        except ValueError:
            why = msg("`{column}` has no usable value", column=name)
            raise self.refusal(why, msg("Write a number, with a decimal point."), text) from None
        if not low <= value <= high:
            why = msg(
                "`{column}` must lie between {low:g} and {high:g}", column=name, low=low, high=high
            )
            raise self.refusal(why, remedy or msg("Check the value and its unit."), text)
        return value

    def depth_km(self, written: Written, top_km: float = 0, bottom_km: float = _CRUST_KM) -> float:
        remedy = msg("Give depths in km below ground, within the source's part of the crust.")
        return self.number(written, top_km, bottom_km, remedy)

    def crust_km(self, top: Written, bottom: Written) -> tuple[float, float]:
        """The depths between which its ruptures lie."""
        top_km = self.depth_km(top)
        return top_km, self.depth_km(bottom, top_km + 0.1)

    def aspect_ratio(self, written: Written) -> float:
        return self.number(written, 0.1, 20)

    def dip(self, written: Written) -> float:
        return self.number(written, 1, 90)

    def rake(self, written: Written) -> float:
        rake = self.number(written, -180, 360)
        return rake - 360 if rake > 180 else rake

    def plane(self, strike: Written, dip: Written, rake: Written) -> list[float]:
        return [self.number(strike, 0, 360), self.dip(dip), self.rake(rake)]

    def weighted(self, name: str, rows: list[list[float]]) -> Floats:
        """The rows that have any weight, which is their first number."""
        total = sum(row[0] for row in rows)
        if abs(total - 1) > _WEIGHT_TOLERANCE + 1e-9:
            why = msg("the weights of `{name}` add up to {total:g}, not 1", name=name, total=total)
            raise self.refusal(why, msg("Correct them."))
        return np.array([[weight / total, *rest] for weight, *rest in rows if weight])

    def gutenberg_richter(
        self, a: Written, b: Written, least: Written, most: Written, step: float
    ) -> tuple[Floats, Floats]:
        remedy = msg("10^(a - b M) earthquakes a year reach magnitude M: check a and b.")
        law = self.number(a, -10, 15, remedy), self.number(b, 0.1, 2, remedy)
        low = self.number(least, *MAGNITUDES)
        high = self.number(most, low, MAGNITUDES[1])
        magnitudes, rates = gutenberg_richter(*law, low, high, step)
        if not len(rates):
            why = msg("no bin of magnitude fits from {low:g} to {high:g}", low=low, high=high)
            raise self.refusal(why, msg("Widen the range, or lower `magnitude_step` in [annual]."))
        return self.rates(magnitudes, rates, remedy, a[1])

    def rates(
        self, magnitudes: Floats, annual_rates: Floats, remedy: Message, value: object = None
    ) -> tuple[Floats, Floats]:
        """The magnitudes that ever occur, and their rates."""
        reaching = np.cumsum(annual_rates[::-1])[::-1]
        excess = reaching / 10 ** (_BUSIEST_A - magnitudes)
        if (excess > 1).any():
            why = msg(
                "{rate:.3g} earthquakes a year of about Mw {magnitude:.1f} or more cannot be right",
                rate=float(reaching[excess.argmax()]),
                magnitude=float(magnitudes[excess.argmax()]),
            )
            raise self.refusal(why, remedy, value, Kind.IMPLAUSIBLE)
        return magnitudes[annual_rates > 0], annual_rates[annual_rates > 0]

    def places(self, name: str, numbers: list[object], each: int = 2) -> Floats:
        """Rows of longitude and latitude, from a list with `each` numbers for a place."""
        remedy = msg("Give the longitude and then the latitude of each place, in degrees.")
        if not numbers or len(numbers) % each or len(numbers) > each * _MOST_VERTICES:
            why = msg(
                "`{name}` must hold from 1 to {limit:,} places, of {each} numbers each",
                name=name,
                limit=_MOST_VERTICES,
                each=each,
            )
            raise self.refusal(why, remedy)
        lon = [self.number((name, text), -180, 360, remedy) for text in numbers[::each]]
        lat = [self.number((name, text), -90, 90, remedy) for text in numbers[1::each]]
        return np.column_stack([lon, lat])

    def outline(self, corners: Floats) -> shapely.Polygon:
        if len(np.unique(corners, axis=0)) > 2 and (outline := outline_through(corners)).is_valid:
            return outline
        why = msg("its outline crosses itself, or has fewer than three corners")
        raise self.refusal(why, msg("List the corners in order."), kind=Kind.GEOMETRY)

    def grid(self, outline: shapely.Polygon, spacing: Written) -> Epicentres:
        name, spacing_km = spacing[0], self.number(spacing, 0, 1000)
        if not spacing_km or grid_rows(outline, spacing_km) > _MOST_GRID_ROWS:
            why = msg("a grid this fine would make far too many ruptures")
            raise self.refusal(why, msg("Raise `{key}`.", key=name), spacing_km, Kind.LIMIT)
        epicentres = Epicentres.inside(outline, spacing_km)
        if not epicentres.count.any():
            why = msg("no point of a grid this coarse falls inside it")
            raise self.refusal(why, msg("Lower `{key}`.", key=name), spacing_km)
        return epicentres

    def trace(self, vertices: Floats) -> Trace:
        if len(np.unique(vertices, axis=0)) > 1:
            trace = Trace.through(vertices)
            if shapely.LineString(trace.line).is_simple and trace.span_km > trace.length_km / 2:
                return trace
        why = msg("its trace crosses itself, turns back or has no length")
        remedy = msg("List the vertices from one end to the other, with the dip on their right.")
        raise self.refusal(why, remedy, kind=Kind.GEOMETRY)
