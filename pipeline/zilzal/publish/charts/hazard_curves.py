"""How often the ground shakes how hard, at the most and the least shaken of the sites."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from zilzal.hazard.measures import INTENSITY, PGA
from zilzal.publish.drawing.canvas import Canvas, Paint
from zilzal.publish.drawing.legend import Entry, legend_rows
from zilzal.publish.drawing.lettering import GREY, Style
from zilzal.publish.drawing.line_plots import Axis, Line, draw_lines
from zilzal.publish.presentation.annual.basis import basis_notes
from zilzal.publish.presentation.annual.chances import one_year_in
from zilzal.publish.presentation.labels import column_label
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import known, value_text
from zilzal.results.annual import AnnualResult

_SITES = (Paint(line="#d55e00", width=1.8), Paint(line="#0072b2", width=1.8))
_PERIOD = Paint(line=GREY, width=0.7, dashed=True)
_LEAST_YEARS, _MOST_YEARS = 10, 10_000
"""The axis spans what the curves have between these, and the study's return periods."""


def has_hazard_curves(annual: AnnualResult) -> bool:
    return bool(len(annual.hazard) and (annual.hazard["annual_rate"] > 0).any())


def hazard_chart(canvas: Canvas, annual: AnnualResult, names: Mapping[str, str]) -> None:
    """One measure: PGA where there is a choice. `names` are the geounits', by id."""
    language, style = canvas.language, Style(10 if canvas.width > 600 else 7)
    small, periods = Style(max(style.size * 0.85, 6), colour=GREY), annual.settings.return_periods
    table = annual.hazard[annual.hazard["annual_rate"] > 0].sort_values("level")
    measure = PGA if (table["measure"] == PGA).any() else table["measure"].iloc[0]
    sites = _extremes(table[table["measure"] == measure])
    lines = [
        Line(_site(rows, names, language), rows["level"].to_numpy(), _years(rows), paint)
        for rows, paint in zip(sites, _SITES, strict=False)
    ]
    commonest = max(min(line.y[0] for line in lines), _LEAST_YEARS)
    span = np.log10([commonest, _MOST_YEARS, *periods])
    low, high = 10 ** np.floor(span.min()), 10 ** np.ceil(span.max())
    y = Axis(column_label("return_period_years", language), low, high, logarithmic=True)
    strongest = max(np.interp(np.log(high), np.log(line.y), line.x) for line in lines)
    least = min(line.x[0] for line in lines) if measure == INTENSITY else 0
    x = Axis(column_label(measure, language), least, least + (strongest - least or 1) * 1.05)

    axes = language.text("Vertical: {y}. Horizontal: {x}.", y=y.name, x=x.name)
    top = canvas.write(axes, 0, replace(style, bold=True)) + 4
    legend = [Entry(line.paint, line.label) for line in lines]
    top = legend_rows(canvas, legend, top, style) + 8
    caveat = language.text(
        "The curves join many earthquakes, so the damage under the shaking of one return period "
        "is not the town's loss at that period."
    )
    note = " ".join([*basis_notes(annual, language), caveat])
    bottom = canvas.height - canvas.height_of(note, small)
    canvas.write(note, bottom, small)
    across = np.array([x.low, x.high])
    marks = [Line("", across, np.full(2, period), _PERIOD) for period in periods]
    plot = replace(canvas.part(0, top, canvas.width, bottom - top - 4), mirrored=False)
    area = draw_lines(plot, [*marks, *lines], x, y)
    for period in periods:
        words = _shaking_at(lines[0], period, measure, language)
        under = area.height * (1 - float(y.share(np.array(period)))) + 1
        at = (area.width - 4, min(under, area.height - style.leading))
        area.lines([words], at, style, "end", halo="#ffffff")


def _shaking_at(curve: Line, years: float, measure: str, language: Language) -> str:
    """The return period, and the level that the curve has there, if it reaches it."""
    words = one_year_in(years, language)
    if not curve.y[0] <= years <= curve.y[-1]:
        return words
    level = float(np.exp(np.interp(np.log(years), np.log(curve.y), np.log(curve.x))))
    figure = value_text(level, measure, language)
    return language.text("{period}: {level}", period=words, level=figure)


def _years(rows: pd.DataFrame) -> np.ndarray:
    return np.asarray(1 / rows["annual_rate"].to_numpy(float))


def _extremes(table: pd.DataFrame) -> list[pd.DataFrame]:
    """The most shaken site's rows, then the least shaken's if they differ."""
    sites = [rows for _, rows in table.groupby(["lon", "lat", "vs30"], dropna=False)]
    # Against the cube of the level, so that the strong shaking, which does the damage, counts most.
    areas = [np.trapezoid(rows["annual_rate"], rows["level"] ** 3) for rows in sites]
    return [sites[n] for n in dict.fromkeys([int(np.argmax(areas)), int(np.argmin(areas))])]


def _site(rows: pd.DataFrame, names: Mapping[str, str], language: Language) -> str:
    site = rows.iloc[0]
    name = names.get(site["geounit"], language.text("Site"))
    parts = [f"{column_label('geounit', language)} {name}" if name.isdigit() else name]
    if known(site["vs30"]):
        parts.append(language.text("Vs30 {vs30} m/s", vs30=language.number(site["vs30"])))
    return language.join(parts)
