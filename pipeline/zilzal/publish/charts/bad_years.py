"""The town's loss and toll by return period, as bars with their sampling error."""

import numpy as np
import pandas as pd

from zilzal.publish.drawing.canvas import Canvas, Paint
from zilzal.publish.drawing.legend import Entry, legend_rows
from zilzal.publish.drawing.lettering import ACCENT, GREY, INK, RULE, Style
from zilzal.publish.presentation.annual.basis import basis_notes
from zilzal.publish.presentation.annual.chances import one_year_in
from zilzal.publish.presentation.labels import column_label
from zilzal.publish.presentation.ranges import figure_text, known
from zilzal.results.annual import AnnualResult

_BAR, _ERROR = Paint("#9dbbd9", ACCENT, 0.4), Paint(line=INK, width=1)
_ORDER = ("deaths", "loss", "collapsed", "homeless")


def bad_year_figures(annual: AnnualResult) -> list[str]:
    """Those that are known at some return period, the most telling first."""
    table = annual.return_periods
    return [name for name in _ORDER if len(table) and _rows(table, name)["value"].notna().any()]


def bad_years_chart(canvas: Canvas, annual: AnnualResult, currency: str) -> None:
    """A panel for each of the two most telling figures, with a bar for each return period."""
    language, style = canvas.language, Style(11 if canvas.width > 600 else 7)
    small = Style(max(style.size * 0.8, 6), colour=GREY)
    legend = [
        Entry(_BAR, language.text("Reached or passed in one earthquake")),
        Entry(_ERROR, language.text("Sampling error")),
    ]
    top = legend_rows(canvas, legend, 0, style) + style.size
    caveat = language.text(
        "The sampling error is not the whole error: a toll is good only to a factor of about nine."
    )
    note = " ".join([*basis_notes(annual, language), caveat])
    bottom = canvas.height - canvas.height_of(note, small)
    canvas.write(note, bottom, small)
    figures, gap = bad_year_figures(annual)[:2], style.size * 3
    width = (canvas.width + gap) / len(figures) - gap
    for number, name in enumerate(figures):
        panel = canvas.part(number * (width + gap), top, width, bottom - top)
        title = column_label(name, language, currency=currency)
        under = panel.write_within(title, 0, Style(style.size * 1.15, True), 1) + style.size / 3
        panel.line([(0, under), (width, under)], RULE)
        _bars(panel.below(under + style.size / 2), _rows(annual.return_periods, name), style)


def _rows(table: pd.DataFrame, figure: str) -> pd.DataFrame:
    return table[table["figure"] == figure].sort_values("return_period_years")


def _bars(panel: Canvas, rows: pd.DataFrame, style: Style) -> None:
    language = panel.language
    pitch = min(panel.height / len(rows), style.size * 9)
    style = style.scaled(min(pitch / style.size / 2.4, 1))
    scale = panel.width / (np.nanmax(rows[["value", "value_high"]].to_numpy(float)) or 1)
    for number, row in enumerate(rows.itertuples()):
        top, figure = number * pitch, figure_text(row.value, language)
        panel.write(one_year_in(row.return_period_years, language), top, style)
        top = panel.write(figure, top, Style(style.size, True), "end") + 1
        height = (pitch - style.leading) * 0.6
        if known(row.value) and row.value > 0:
            panel.rectangle(0, top, row.value * scale, height, _BAR)
        if known(row.value_low) and known(row.value_high) and row.value_high > row.value_low:
            ends, middle = (row.value_low * scale, row.value_high * scale), top + height / 2
            panel.line([(end, middle) for end in ends], INK, _ERROR.width)
            for end in ends:
                cap = [(end, middle - height / 4), (end, middle + height / 4)]
                panel.line(cap, INK, _ERROR.width)
