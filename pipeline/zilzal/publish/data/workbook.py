"""`results.xlsx`: sheets to read, in ranges, then the tables with their stored values."""

import math
from functools import cache
from io import BytesIO
from itertools import compress
from pathlib import Path
from typing import Any

import pandas as pd

from zilzal.messages.errors import Kind, Problem
from zilzal.messages.message import msg
from zilzal.publish.data.annual_tables import annual_notes
from zilzal.publish.data.annual_words import annual_lines, annual_remarks, bad_year_lines
from zilzal.publish.data.plan_words import plan_remarks
from zilzal.publish.data.workbook_tables import sheet_tables, town_figures
from zilzal.publish.presentation.alert import alert_banner
from zilzal.publish.presentation.annual.basis import basis_name, basis_notes
from zilzal.publish.presentation.caveats import remarks
from zilzal.publish.presentation.labels import table_label
from zilzal.publish.presentation.themes import Look
from zilzal.publish.presentation.wording import scenario_caption
from zilzal.results.annual import AnnualResult
from zilzal.results.figures import figure_of
from zilzal.results.model import Results

FILE = "results.xlsx"
MOST_ROWS = 1_048_575
"""What a sheet holds under its headings."""

_HEADING = {"bold": True, "text_wrap": True, "bg_color": "#1f3a5f", "font_color": "#ffffff"}
_RULED = {"bottom": 1, "bottom_color": "#c4c9cf"}
_WARNING = {"bold": True, "font_color": "#9c1c1c"}
_WIDTHS = {"name": 26, "typology": 18, "kind": 24, "file": 22, "message": 70, "remedy": 60}
_WIDTHS |= {"benefit": 26, "harm_measure": 24, "site": 30, "street": 30, "class": 26}
_WIDTHS |= {"source": 26}
_FROZEN_COLUMNS = {"summary": 2, "geounits": 3, "needs": 3, "typologies": 2, "facilities": 2}
_FROZEN_COLUMNS |= {"annual_geounits": 2, "annual_typologies": 1}


def write_workbook(results: Results, look: Look, folder: Path) -> list[Problem]:
    """Write the file. Returns a warning for any table too long for a sheet."""
    import xlsxwriter

    content = BytesIO()
    tables = sheet_tables(results, look)
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": results.study.name, "comments": results.study.note})
        writer = _SheetWriter(workbook, results, look)
        if results.scenarios:
            writer.briefing()
        if results.annual:
            writer.annual(results.annual)
        for name, table in tables.items():
            writer.table(name, table.iloc[:MOST_ROWS])
    # A workbook and its sheets refer to each other, so their cells would outlive this function.
    for sheet in workbook.worksheets():
        sheet.table.clear()
    (folder / FILE).write_bytes(content.getvalue())
    cut = (name for name, table in tables.items() if len(table) > MOST_ROWS)
    said = (
        msg("the sheet of {table} holds only the first {rows:,} rows", table=name, rows=MOST_ROWS)
        for name in cut
    )
    return [Problem("warning", Kind.OUTPUT, each, msg("See results.gpkg."), FILE) for each in said]


def _number_format(column: str) -> str:
    """Only the display is rounded. The spreadsheet supplies its own separators."""
    rounding = figure_of(column).rounding
    if isinstance(rounding, int):
        return f"#,##0.{'0' * rounding}".rstrip(".")
    return {"chance": "0%", "percent": "0.0"}.get(rounding, "[=0]0;[<10]#,##0.00;#,##0")


def _small_format(value: float) -> str:
    """Two digits of a figure that two decimals would lose."""
    decimals = 1 - math.floor(math.log10(abs(value)))
    return f"0.{'0' * decimals}" if decimals <= 7 else "0.0E+00"


def _plain(text: str) -> str:
    """XlsxWriter takes a string between <r> and </r> for markup of its own."""
    return f"{text} " if text.startswith("<r>") else text


class _SheetWriter:
    """Every string goes through `write_string`, so none becomes a formula or a link."""

    def __init__(self, workbook: Any, results: Results, look: Look) -> None:
        self._workbook, self._results, self._language = workbook, results, look.language
        self._look, self._label = look, look.label
        self._numbers = cache(lambda code: workbook.add_format({"num_format": code}))

    def _format(self, **settings: object) -> Any:
        direction = {"reading_order": 2, "align": "right"} if self._language.rtl else {}
        return self._workbook.add_format({"valign": "vcenter", **direction, **settings})

    def _sheet(self, name: str) -> Any:
        sheet = self._workbook.add_worksheet(name)
        if self._language.rtl:
            sheet.right_to_left()
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        # A footer holds 255 characters, and & begins its codes.
        note = " ".join(self._results.study.note.split())[:200].replace("&", "+")
        sheet.set_footer(f"&C{note}")
        return sheet

    def _titled_sheet(self, name: str, columns: int) -> Any:
        """A sheet to read, with the study's name and note in its first two rows."""
        sheet, study = self._sheet(name), self._results.study
        sheet.hide_gridlines(2)
        sheet.fit_to_pages(1, 0)
        sheet.set_column(0, 0, 50)
        sheet.set_column(1, max(columns, 3), 30)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD99"})
        self._paragraph(sheet, 0, study.name, bold=True, font_size=15)
        self._paragraph(sheet, 1, study.note, **_WARNING)
        return sheet

    def annual(self, annual: AnnualResult) -> None:
        """The town's average year and its bad ones, as the report prints them."""
        language = self._language
        blocks = [annual_lines(annual, self._look), bad_year_lines(annual, self._look)]
        widest = max(len(lines[0]) for lines in blocks if lines)
        sheet = self._titled_sheet(table_label("annual", language), widest - 1)
        self._paragraph(sheet, 2, basis_name(annual, language), bold=True)
        self._paragraph(sheet, 3, " ".join(basis_notes(annual, language)), **_WARNING)
        row = 5
        for lines in filter(None, blocks):
            sheet.set_row(row, 32)
            for number, cells in enumerate(lines):
                style: dict[str, Any] = _RULED if number else _HEADING
                sheet.write_string(row, 0, _plain(cells[0]), self._format(**style))
                for place, cell in enumerate(cells[1:], 1):
                    sheet.write_string(row, place, cell, self._format(**style, align="center"))
                row += 1
            row += 1
        self._remarks(sheet, row, annual_remarks(annual, language))

    def briefing(self) -> None:
        """The town's figures as the report prints them, with a column for each scenario."""
        results, language = self._results, self._language
        scenarios = results.scenarios
        sheet = self._titled_sheet(language.text("Briefing"), len(scenarios))
        label, figure = self._format(**_RULED), self._format(**_RULED, align="center")
        heading = self._format(**_HEADING, align="center")
        figures = {s.id: town_figures(results, s, self._look) for s in scenarios}
        columns = list(dict.fromkeys(column for own in figures.values() for column in own))
        sheet.set_row(3, 48)
        sheet.write_string(3, 0, language.text("Scenario"), self._format(**_HEADING))
        sheet.set_row(5, 78)
        for row, column in enumerate(columns, 6):
            sheet.write_string(row, 0, self._label(column), label)
        for place, scenario in enumerate(scenarios, 1):
            alert = alert_banner(scenario.summary, language)
            sheet.write_string(3, place, _plain(scenario_caption(scenario, language)), heading)
            tint = {"bg_color": alert["colour"], "font_color": alert["ink"], "align": "center"}
            sheet.write_string(4, place, alert["name"], self._format(**tint, bold=True))
            reason = f"{alert['reason']} {alert['beside']}"
            sheet.write_string(5, place, reason, self._format(**tint, text_wrap=True, font_size=9))
            for row, column in enumerate(columns, 6):
                text = figures[scenario.id].get(column, language.text("n/a"))
                sheet.write_string(row, place, text, figure)
        said: dict[str, list[str]] = {}
        for scenario in scenarios:
            plan = plan_remarks(results, scenario, language)
            for remark in (*remarks(results, scenario, language), *plan):
                said.setdefault(remark, []).append(scenario_caption(scenario, language))
        notes = [
            remark if len(names) == len(scenarios) else f"{remark} ({language.join(names, ';')})"
            for remark, names in said.items()
        ]
        self._remarks(sheet, len(columns) + 7, notes)

    def _remarks(self, sheet: Any, first_row: int, notes: list[str]) -> None:
        stored = self._language.text(
            "The other sheets hold unrounded values, for calculation only."
        )
        for row, remark in enumerate([*notes, stored], first_row):
            self._paragraph(sheet, row, remark, font_color="#5c5c5c")

    def _paragraph(self, sheet: Any, row: int, text: str, **font: Any) -> None:
        """Text across the sheet. A merged cell does not grow by itself."""
        style, size = self._format(text_wrap=True, **font), font.get("font_size", 11)
        sheet.merge_range(row, 0, row, 3, "", style)
        sheet.write_string(row, 0, _plain(text), style)
        lines = sum(1 + len(line) * size // 1150 for line in text.split("\n"))
        sheet.set_row(row, min(1.45 * size * lines, 400))

    def table(self, name: str, table: pd.DataFrame) -> None:
        """Headings in the first row, so that other programs can read the sheet too."""
        sheet = self._sheet(table_label(name, self._language))
        heading, words = self._format(**_HEADING), self._format()
        if caveat := " ".join(annual_notes(name, self._results, self._language)):
            sheet.set_header(f"&C{caveat}")
            sheet.write_comment(0, 0, caveat, {"x_scale": 3, "y_scale": 1.2})
        for place, (column, values) in enumerate(table.items()):
            sheet.write_string(0, place, self._label(column), heading)
            numeric = pd.api.types.is_numeric_dtype(values)
            style = self._numbers(_number_format(column))
            is_fine = figure_of(column).rounding == "fine"
            # A null leaves its cell empty.
            for row, value in compress(enumerate(values.tolist(), 1), pd.notna(values.array)):
                if numeric and is_fine and 0 < abs(value) < 0.1:
                    sheet.write_number(row, place, value, self._numbers(_small_format(value)))
                elif numeric:
                    sheet.write_number(row, place, value, style)
                else:
                    sheet.write_string(row, place, _plain(str(value)), words)
            sheet.set_column(place, place, _WIDTHS.get(column, 17))
        sheet.set_row(0, 64)
        sheet.repeat_rows(0)
        sheet.freeze_panes(1, _FROZEN_COLUMNS.get(name, 0))
        sheet.autofilter(0, 0, len(table), len(table.columns) - 1)
