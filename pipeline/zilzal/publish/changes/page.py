"""`changes.pdf`: what moved, why, and where."""

from collections.abc import Iterator
from functools import partial

from zilzal.messages.message import N_
from zilzal.publish.changes import wording
from zilzal.publish.changes.change_map import change_map
from zilzal.publish.maps.base.study_area import StudyArea
from zilzal.publish.presentation.alert import alert
from zilzal.publish.presentation.labels import column_label
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.wording import time_text
from zilzal.publish.report import blocks
from zilzal.publish.report.blocks import Block, Column
from zilzal.publish.report.frame import document
from zilzal.publish.report.typesetting import Typesetter
from zilzal.results.changes import Changes, Difference, FigureChanges, Move
from zilzal.results.runs import ANNUAL_TOLLS, STOCK, Run
from zilzal.study.model import Study
from zilzal.study.outputs import Outputs

MOST_ROWS = 10
MAP_HEIGHT = 330.0

_KINDS = {
    "file": N_("File"),
    "setting": N_("Study setting"),
    "table": N_("Model table"),
    "zilzal": N_("Program"),
}
_CONTENTS = {
    "added": (N_("not used"), N_("used")),
    "removed": (N_("used"), N_("not used")),
    "changed": (N_("used"), N_("changed")),
}


def outputs_of(run: Run) -> Outputs:
    """A run's issuer and its word for a geounit. Its logo and template are not at hand."""
    given = (run.settings or {}).get("outputs", {})
    return Outputs(**{key: given[key] for key in ("issuer", "unit_name") if key in given})


def changes_pdf(changes: Changes, language: Language, area: StudyArea | None) -> bytes:
    """`area` is the newer run's, if its geounits can be mapped."""
    new, outputs = changes.new, outputs_of(changes.new)
    parts = {
        language.text("What changed"): _overview(changes, language),
        language.text("Why"): _inputs(changes, language),
        language.text("Where"): _geounits(changes, language, area),
    }
    filled = {title: list(content) for title, content in parts.items()}
    sections = [blocks.section(title, content) for title, content in filled.items() if content]
    study = Study.model_construct(name=new.name, note=new.note, outputs=outputs, buildings=None)
    page = document(study, language, language.text("Changes between two runs"), sections, None)
    return Typesetter(outputs, language).pdf(page)


def _overview(changes: Changes, language: Language) -> Iterator[Block]:
    yield from map(blocks.paragraph, wording.sentences(changes, language))
    old, new = (_run_text(run, language) for run in (changes.old, changes.new))
    yield blocks.paragraph(language.text("Before: {old}. After: {new}.", old=old, new=new), True)
    if changes.scenarios:
        yield from _scenarios(changes, language)
    if annual := changes.annual:
        yield blocks.heading(language.text("Annual risk"))
        yield _totals(annual, [*ANNUAL_TOLLS, *(() if changes.scenarios else STOCK)], language)
        yield from map(blocks.paragraph, wording.annual_caveats(changes, language))


def _totals(figures: FigureChanges, columns: list[str], language: Language) -> Block:
    labels = Column("", [column_label(column, language) for column in columns], prose=True)
    return blocks.table(
        [labels, *_before_after([(figures.totals[c], c) for c in columns], language)]
    )


def _scenarios(changes: Changes, language: Language) -> Iterator[Block]:
    main, shown = changes.scenarios[0], changes.scenarios[:MOST_ROWS]
    deaths = f"deaths_{changes.new.leading_times[main.id]}"
    name = blocks.shorten(changes.new.scenario_names[main.id], 80)
    columns = [*dict.fromkeys([main.column, deaths, "homeless", "collapsed", "unusable", *STOCK])]
    yield blocks.heading(name)
    yield _totals(main, columns, language)
    yield blocks.paragraph(
        language.text(
            "These are best estimates, with more digits than they deserve so that a small move "
            "shows. Each is rounded on its own. The report gives their likely ranges."
        ),
        small=True,
    )
    yield blocks.heading(language.text("Alert and deaths, by scenario"))
    times = [f"deaths_{changes.new.leading_times[each.id]}" for each in shown]
    names = [changes.new.scenario_names[each.id] for each in shown]
    yield blocks.table(
        [
            Column(language.text("Scenario"), names, prose=True),
            _alerts(language.text("Before"), [each.old_alert for each in shown], language),
            _alerts(language.text("After"), [each.new_alert for each in shown], language),
            Column("", [column_label(column, language) for column in times], prose=True),
            *_before_after([(s.totals[c], c) for s, c in zip(shown, times, strict=True)], language),
        ]
    )
    yield from _more(len(changes.scenarios), language)


def _run_text(run: Run, language: Language) -> str:
    name = blocks.shorten(run.name, 80)
    return language.join([name, time_text(run.date, language)]) if run.date else name


def _alerts(title: str, levels: list[str | None], language: Language) -> Column:
    found = [alert({"alert": level}) for level in levels]
    cells = [wording.alert_text(level, language) for level in levels]
    return Column(title, cells, True, [(each.colour, each.ink) for each in found])


def _before_after(moves: list[tuple[Move, str]], language: Language) -> list[Column]:
    old, new = zip(*(wording.move_texts(*each, language) for each in moves), strict=True)
    return [
        Column(language.text("Before"), old),
        Column(language.text("After"), new),
        Column(language.text("Change"), [wording.change_text(*each, language) for each in moves]),
    ]


def _inputs(changes: Changes, language: Language) -> Iterator[Block]:
    main = changes.main
    causes = changes.causes(main) if main else []
    if shown := sorted(changes.inputs, key=lambda item: item not in causes)[:MOST_ROWS]:
        old, new = zip(*(_input_cells(item, language) for item in shown), strict=True)
        yield blocks.table(
            [
                Column("", [language.text(_KINDS[item.kind]) for item in shown], prose=True),
                Column(language.text("What differs"), [item.name for item in shown], prose=True),
                Column(language.text("Before"), old, prose=True),
                Column(language.text("After"), new, prose=True),
            ]
        )
        yield from _more(len(changes.inputs), language)
    elif changes.is_fully_recorded:
        yield blocks.paragraph(language.text("Files, settings, tables and Zilzal are the same."))
    else:
        yield blocks.paragraph(language.text("The input files are the same."))
    if notes := list(wording.limits(changes, language)):
        yield blocks.bullets(notes)


def _input_cells(item: Difference, language: Language) -> tuple[str, ...]:
    if item.kind == "zilzal" and item.old == item.new:
        return item.old, language.text("{version}, with other code or tables", version=item.new)
    if item.kind in ("setting", "zilzal"):
        return tuple(wording.setting_text(value, language) for value in (item.old, item.new))
    return tuple(map(language.text, _CONTENTS[item.status]))


def _geounits(changes: Changes, language: Language, area: StudyArea | None) -> Iterator[Block]:
    old, new = (wording.unit_names(run, language) for run in (changes.old, changes.new))
    renamed = [f"{new[unit]} ({old[unit]})" for unit in changes.geounits_renamed]
    lists = {
        N_("Geounits added: {names}."): [new[unit] for unit in changes.geounits_added],
        N_("Geounits removed: {names}."): [old[unit] for unit in changes.geounits_removed],
        N_("Geounits compared by id, though their name differs: {names}."): renamed,
    }
    for text, names in lists.items():
        if names:
            yield blocks.paragraph(language.text(text, names=wording.listed(names, language, 12)))
    if (main := changes.main) is None or len(new) < 2:
        return
    moved = [unit for unit, row in main.geounits.items() if row[main.column].exceeds()]
    if not moved:
        return
    figure = column_label(main.column, language)
    yield blocks.heading(language.text("Geounits that moved most: {figure}", figure=figure))
    yield _geounit_table(main, {unit: new[unit] for unit in moved[:MOST_ROWS]}, language)
    yield from _more(len(moved), language)
    if area and any(main.geounits[unit][main.column].change for unit in moved):
        draw = partial(change_map, area=area, figures=main, added=changes.geounits_added)
        yield from blocks.titled_picture(language.text("Map of the change"), draw, MAP_HEIGHT)


def _geounit_table(changes: FigureChanges, names: dict[str, str], language: Language) -> Block:
    """The main figure in full, and the change alone of the others."""
    rows, main = [changes.geounits[unit] for unit in names], changes.column
    others = [
        Column(
            language.text("Change: {figure}", figure=column_label(column, language)),
            [wording.change_text(row[column], column, language) for row in rows],
        )
        for column in ("homeless", "collapsed", "buildings", "residents")
        if column != main
        and column in changes.totals
        and any(row[column].exceeds() for row in rows)
    ]
    figures = _before_after([(row[main], main) for row in rows], language)
    places = Column(language.text("Geounit"), [*names.values()], prose=True)
    return blocks.table([places, *figures, *others])


def _more(rows: int, language: Language) -> Iterator[Block]:
    if rows > MOST_ROWS:
        count = language.number(rows - MOST_ROWS)
        yield blocks.paragraph(language.text("More in changes.json: {count}.", count=count), True)
