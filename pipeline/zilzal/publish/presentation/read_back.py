"""A summary of the input as it was read, for the user to check."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from zilzal.publish.presentation.annual.basis import name_of_basis
from zilzal.publish.presentation.labels import column_label
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.ranges import significant_text
from zilzal.publish.presentation.share_held import share_held

MOST_LISTED = 12


def read_back(understood: Mapping[str, Any], language: Language) -> Iterator[tuple[str, str]]:
    """A heading and a line for each thing. `understood` is as in summary.json."""
    text, number = language.text, language.number
    rows = understood.get("rows", [])
    sizes = [number(understood["buildings"])]
    if area := understood["m2_per_building"]:
        sizes.append(text("{area} m² of floor each", area=number(area)))
    yield text("Buildings"), language.join(sizes, ";")
    yield text("Residents"), _residents(understood, language)
    if held := share_held(understood, language):
        yield text("Share of the population"), held
    shares = [
        f"{name} {language.percent(100 * count / (understood['buildings'] or 1), 1)}"
        for name, count in understood["typologies"].items()
    ]
    yield text("Typologies"), _few(shares, language)
    if rules := understood["rules"]:
        taken = [f"({rule}) {number(count)}" for rule, count in enumerate(rules, 1)]
        yield text("Buildings taken by each rule"), _few(taken, language)
    used = [r if r == name else f"{r} = {name}" for r, name in understood["columns"].items()]
    if used:
        yield text("Columns used"), language.join(used)
    if understood["unused"]:
        sums = {c: n for row in rows for c, n in row["unused_sums"].items()}
        unused = sorted(understood["unused"], key=lambda name: name not in sums)
        yield text("Columns not used"), _few(_with_sums(unused, sums, language), language)
    for balance in rows:
        yield text("Rows of {file}", file=_layer(balance)), _balance(balance, language)
    if unread := understood.get("unread"):
        yield text("Not read"), _few([_unread(each, language) for each in unread], language)
    if understood["vs30"]:
        yield column_label("vs30", language), _between(understood["vs30"], 0, language)
    for name, spans in list(understood["scenarios"].items())[:MOST_LISTED]:
        ranges = (
            f"{column_label(c, language)} {_between(ends, 1 + c.endswith('_g'), language)}"
            for c, ends in spans.items()
        )
        yield f"{text('Scenario')} {name}", language.join(ranges, ";")
    if annual := understood.get("annual"):
        yield text("Annual risk"), _earthquakes(annual, language)


def _earthquakes(annual: Mapping[str, Any], language: Language) -> str:
    text, number = language.text, language.number
    parts = [
        name_of_basis(annual["basis"], language),
        text("sources: {count}", count=number(annual["sources"])),
        text("ruptures: {count}", count=number(annual["ruptures"])),
        text("earthquakes a year: {rate}", rate=significant_text(annual["annual_rate"], language)),
    ]
    if annual["magnitudes"]:
        parts.append(
            text("magnitude {magnitude}", magnitude=_between(annual["magnitudes"], 1, language))
        )
    return language.join(parts, ";")


def _residents(understood: Mapping[str, Any], language: Language) -> str:
    text, number = language.text, language.number
    if understood["residents"] is None:
        return text("not available")
    parts = [number(understood["residents"])]
    if each := understood["residents_per_building"]:
        parts.append(text("{count} for each inhabited building", count=number(each, 1)))
    if density := understood["residents_per_m2"]:
        parts.append(text("one for each {area} m²", area=number(1 / density, 1)))
    if most := understood["most_residents"]:
        fullest = understood["fullest_building"]
        parts.append(text("at most {count}, in building {id}", count=number(most), id=fullest))
    return language.join(parts, ";")


def _layer(line: Mapping[str, Any]) -> str:
    return f"{line['file']} ({line['layer']})" if line["layer"] else str(line["file"])


def _balance(balance: Mapping[str, Any], language: Language) -> str:
    text, number, aside = language.text, language.number, balance["set_aside"]
    line = text(
        "{read} read, {used} used, {aside} set aside",
        read=number(balance["read"]),
        used=number(balance["used"]),
        aside=number(sum(aside.values())),
    )
    reasons = [f"{text(reason)}: {number(count)}" for reason, count in aside.items()]
    return f"{line} ({language.join(reasons, ';')})" if reasons else line


def _unread(line: Mapping[str, Any], language: Language) -> str:
    rows = language.text("rows: {count}", count=language.number(line["rows"]))
    held = language.join([rows, *_with_sums(line["sums"], line["sums"], language)], ";")
    return f"{_layer(line)} [{held}]"


def _with_sums(names: Iterable[str], sums: Mapping[str, float], language: Language) -> list[str]:
    return [
        language.text("{name} (sum {total})", name=name, total=language.number(sums[name]))
        if name in sums
        else name
        for name in names
    ]


def _between(ends: list[float], digits: int, language: Language) -> str:
    low, high = (language.number(end, digits) for end in ends)
    return low if low == high else language.text("{low} to {high}", low=low, high=high)


def _few(items: list[str], language: Language) -> str:
    return language.join([*items[:MOST_LISTED], *["…"] * (len(items) > MOST_LISTED)])
