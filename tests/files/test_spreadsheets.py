"""What a spreadsheet shows is what is read, or the run stops."""

import datetime
from itertools import groupby

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import CoveredTableCell, Table, TableCell, TableRow
from odf.text import P

from helpers.inventory_files import of_kind, read, stop, two_units, write_text
from zilzal.inputs.inventory.columns.periods import read_period
from zilzal.inputs.inventory.units.geounits import CENSUS, read_geounits
from zilzal.messages.problems import Problems
from zilzal.study.inventory import Geounits

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=25)
HEADER = ["lon", "lat", "typology", "year", "residents"]


def town(rows=4, year=2010, residents=10):
    return [HEADER, *([2.8 + n / 1000, 36.4, "M3_L", year, residents] for n in range(rows))]


def write_book(path, rows, merges=(), hidden=()):
    """`merges` are a column and its first and last rows, from 0."""
    covered = {(row, at) for at, top, bottom in merges for row in range(top + 1, bottom + 1)}
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        for at, top, bottom in merges:
            book.active.merge_cells(None, top + 1, at + 1, bottom + 1, at + 1)
        for row in hidden:
            book.active.row_dimensions[row + 1].hidden = True
        book.save(path)
        return path
    spans = {(top, at): bottom - top + 1 for at, top, bottom in merges}
    book, sheet = OpenDocumentSpreadsheet(), Table(name="Bâti & co")
    for number, values in enumerate(rows):
        row = TableRow(visibility="collapse" if number in hidden else "visible")
        for at, value in enumerate(values):
            kind = {"valuetype": "float", "value": value}
            kind = {"valuetype": "string"} if isinstance(value, str) else kind
            cell = TableCell(numberrowsspanned=spans.get((number, at), 1), **kind)
            cell.addElement(P(text=str(value)))
            row.addElement(CoveredTableCell() if (number, at) in covered else cell)
        sheet.addElement(row)
    book.spreadsheet.addElement(sheet)
    book.save(path)
    return path


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
@SEEDED
@given(
    blocks=st.lists(
        st.tuples(st.integers(1, 4), st.integers(1900, 2020), st.integers(1, 200), st.booleans()),
        min_size=1,
        max_size=4,
    ),
    amount=st.sampled_from(
        ["residents", "count", "area_m2", "value", "occupants_day", "dwellings"]
    ),
    merged=st.sets(st.sampled_from([2, 3, 4]), min_size=1),
)
def test_merged_cells_give_the_plain_table(tmp_path_factory, suffix, blocks, amount, merged):
    plain, shown, merges = [[*HEADER[:4], amount]], [[*HEADER[:4], amount]], []
    for size, year, each, as_text in blocks:
        merges += [(at, len(plain), len(plain) + size - 1) for at in merged if size > 1]
        whole = each * size if 4 in merged else each
        for _ in range(size):
            plain.append([2.8 + len(plain) / 1000, 36.4, f"M{year % 3}", year, each])
            shown.append([*plain[-1][:4], str(whole) if as_text else whole])
    folder = tmp_path_factory.mktemp("merged")
    expected, _ = read(write_book(folder / f"plain.{suffix}", plain))
    found, _ = read(write_book(folder / f"merged.{suffix}", shown, merges))
    pd.testing.assert_frame_equal(found, expected)


@pytest.fixture(scope="module")
def units(tmp_path_factory):
    return two_units(tmp_path_factory.mktemp("units"))


@settings(SEEDED, max_examples=50)
@given(
    counts=st.lists(st.integers(1, 900), min_size=8, max_size=8),
    kept=st.sets(st.integers(0, 7), min_size=2),
    label=st.sampled_from(["Total", "SOUS-TOTAL", "S/Total", "A Total", "Ensemble", "المجموع"]),
    order=st.permutations(range(5)),
    levels=st.sets(st.integers(0, 2), min_size=1),
    above=st.booleans(),
)
def test_subtotals_give_the_plain_table(units, counts, kept, label, order, levels, above):
    plain = [
        ["AB"[n // 4], f"street {n // 2}", f"M{n % 2}", counts[n], 5 * counts[n]]
        for n in sorted(kept)
    ]

    def totalled(rows, level):
        if level == 3:
            return rows
        shown = []
        for key, group in groupby(rows, lambda row: row[:level]):
            group = list(group)
            sums = [sum(row[at] for row in group) for at in (3, 4)]
            total = [[*key, label, *[""] * (2 - level), *sums]] * (level in levels)
            inner = totalled(group, level + 1)
            shown += total + inner if above else inner + total
        return shown

    def outcome(rows):
        lines = [["geounit", "street", "typology", "count", "residents"], *rows]
        text = "\n".join(";".join(str(line[at]) for at in order) for line in lines)
        frame, problems = read(write_text(units.parent / "t.csv", text), units, spread_points=1)
        return frame[lines[0][2:]].to_numpy().tolist(), of_kind(problems, "skipped_row")

    shown = totalled(plain, 0)
    found, skipped = outcome(shown)
    assert found == outcome(plain)[0]
    assert [p.row for p in skipped] == [n for n, row in enumerate(shown, 2) if label in row]


@pytest.mark.parametrize(
    ("rows", "buildings", "warned"),
    [
        ("A,a,120 A,b,300 A,,420 B,a,80 B,b,500 B,,580", 1000, False),
        ("A,a,120 B,a,80 A,b,300 B,b,500 A,Total,420 B,Total,580", 1000, False),
        ("A,a,120 A,b,300 A,Total,420 B,a,80 B,b,500 B,Total,570", 1000, False),
        ("A,a,120 A,,300 B,a,80 B,b,7 B,,500", 1007, False),
        ("A,a,120 A,Total,1 B,a,80", 201, True),
    ],
)
def test_totals_are_told_by_their_sums(units, rows, buildings, warned):
    text = "geounit,material,count\n" + rows.replace(" ", "\n")
    frame, problems = read(write_text(units.parent / "t.csv", text), units)
    assert frame["count"].sum() == pytest.approx(buildings)
    assert any("named like a total" in problem.message for problem in problems) == warned


def test_a_merged_census_counts_once(tmp_path):
    boxes = [f"POLYGON (({x} 36, {x} 37, {x + 1} 37, {x} 36))" for x in range(5)]
    rows = [["id", "wkt", "residents"], *zip("AAABC", boxes, [90, 90, 7, 60, 60], strict=True)]
    path = write_book(tmp_path / "u.xlsx", rows, [(2, 1, 2), (2, 4, 5)])
    assert read_geounits(Geounits(path=path), Problems())[CENSUS].tolist() == [97, 30, 30]


def test_formulas_never_calculated_stop_only_where_they_are_used(tmp_path):
    def stored(value):
        with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(town()):
                sheet.write_row(number, 0, row)
                if number:
                    sheet.write_formula(number, 4, "=40*5", None, value)
        return tmp_path / "t.xlsx"

    assert "never calculated" in stop(stored(0))
    assert len(read(stored(0), columns={"residents": ""})[0]) == 4
    assert read(stored(200))[0]["residents"].sum() == 800
    assert "never calculated" in stop(write_book(tmp_path / "u.xlsx", town(residents="=40*5")))


def test_a_year_shown_as_a_date(tmp_path):
    rows = town(year=datetime.date(1905, 7, 2))
    assert set(read(write_book(tmp_path / "t.xlsx", rows))[0]["year"]) == {2010}
    rows[1][3] = datetime.date(1987, 3, 4)
    assert "1905-07-02" in stop(write_book(tmp_path / "t.xlsx", rows))
    rows = town(year=datetime.date(1905, 1, 1))
    assert set(read(write_book(tmp_path / "t.xlsx", rows))[0]["year"]) == {1905}


@pytest.mark.parametrize("day", ["Jour", "Occupants Jour", None])
@pytest.mark.parametrize("suffix", ["xlsx", "csv"])
def test_a_header_of_two_rows(tmp_path, suffix, day):
    rows = [[*HEADER[:3], "Occupants", ""], ["", "", "", "Jour", "Nuit"], *town(year=100)[1:]]
    path = tmp_path / f"t.{suffix}"
    if suffix == "csv":
        write_text(path, "\n".join(",".join(map(str, row)) for row in rows))
    else:
        write_book(path, rows, [(at, 0, 1) for at in range(3)])
    frame, _ = read(path, columns={"occupants_day": day} if day else {})
    assert frame["occupants_day" if day else "+Jour"].to_dict() == dict.fromkeys(range(3, 7), 100)


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_hidden_rows_are_read_and_noted(tmp_path, suffix):
    frame, problems = read(write_book(tmp_path / f"t.{suffix}", town(6), hidden=[2, 3]))
    assert len(frame) == 6
    assert [(p.severity, p.value) for p in of_kind(problems, "file")] == [("note", "rows 3, 4")]


def test_the_only_sheet_with_the_columns_is_read(tmp_path):
    path = write_book(tmp_path / "t.xlsx", town())
    book = openpyxl.load_workbook(path)
    book.create_sheet("Notes", 0).append(["Enquête", 2024])
    book.save(path)
    assert len(read(path)[0]) == 4
    book.create_sheet("Suite").append(town()[1])
    book.save(path)
    assert "several layers or sheets" in stop(path)


def test_a_stray_cell_is_named(tmp_path):
    book = openpyxl.load_workbook(write_book(tmp_path / "t.xlsx", town()))
    book.active["AU1048576"] = "x"
    book.save(tmp_path / "t.xlsx")
    assert "AU1048576" in stop(tmp_path / "t.xlsx")


@pytest.mark.parametrize("mark", ".,")
def test_degrees_are_never_thousands(tmp_path, mark):
    text = "lon;lat\n2.831;36.471\n-1.832;36.472\n".replace(".", mark)
    assert read(write_text(tmp_path / "t.csv", text))[0]["lon"].tolist() == [2.831, -1.832]


@pytest.mark.parametrize(
    ("year", "labels"),
    [
        (1961, ["avant 1962", "Pre-1962", "<1962", "قبل ١٩٦٢", "قبل الاستقلال", "≤ 1961"]),
        (
            1992,
            ["1981-2003", "de 1981 à 2003", "1981 – 2003", "من 1981 إلى 2003", "بين 1981 و2003"],
        ),
        (2004, ["Après 2003", "since 2004", "2004+", "بعد سنة 2003", "2004 et après"]),
        (1974, ["années 70", "1970s", "السبعينات", "1970-79", "vers 1974"]),
        (1895, ["Époque coloniale", "colonial", "الفترة الاستعمارية"]),
        (1850, ["XIXe siècle", "19th century", "القرن 19"]),
        (None, ["ancien", "1981-3003", "années 20", "not colonial", "1975-03"]),
    ],
)
def test_periods(year, labels):
    assert [getattr(read_period(label), "year", None) for label in labels] == [year] * len(labels)


def test_a_period_across_a_rule_or_a_code_warns(tmp_path):
    periods = ["avant 1962", "1981-2003", "1970-1990", "après 2003", "1955"]
    text = "lon,lat,year\n" + "".join(f"2.8,36.4,{period}\n" for period in periods)
    rules = [{"year": {"min": 2010}, "typology": "A"}, {"typology": "B"}]
    frame, problems = read(write_text(tmp_path / "t.csv", text), rules=rules)
    assert frame["year"].tolist() == [1961, 1992, 1980, 2004, 1955]
    warned = [p.value for p in of_kind(problems, "value") if p.severity == "warning"]
    assert warned == ["1970-1990", "après 2003"]


def test_a_total_with_a_position_is_told_from_a_petrol_station(tmp_path):
    text = (
        "name,Coord_X,Coord_Y,residents\na,2.81,36.41,4\nTotal,2.82,36.42,4\n"
        "b,2.83,36.43,30\nc,2.84,36.44,50\nTotal,2.8,36.4,80\n"
    )
    frame, _ = read(write_text(tmp_path / "t.csv", text), columns={"x": "Coord_X", "y": "Coord_Y"})
    assert frame["residents"].tolist() == [4, 4, 30, 50]
