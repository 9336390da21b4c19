"""`summary.json`: each scenario's totals, those of an average year, and the run's provenance."""

import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from zilzal.messages.errors import Problem
from zilzal.publish.data.annual_tables import annual_entry
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.wording import scenario_caption
from zilzal.results.model import Results

SUMMARY = "summary.json"


def write_summary(
    results: Results,
    folder: Path,
    lang: str,
    warnings: Sequence[Problem],
    carried: Sequence[str] = (),
    kept: Mapping[str, str] | None = None,
    earlier: Iterable[str] = (),
) -> list[str]:
    """Write it last, as it lists every output in `folder`, and the `earlier` ones of this run."""
    written = (path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
    outputs = [*earlier, *sorted(written), SUMMARY]
    problems = results.problems.groupby(["severity", "kind"], as_index=False)["count"].sum()
    language = Language.of(lang, results.study.outputs)
    document = {
        "format": results.study.format,
        "name": results.study.name,
        "note": results.study.note,
        "spread": bool(results.spread),
        "headline": results.headline.id if results.scenarios else None,
        "captions": {each.id: scenario_caption(each, language) for each in results.scenarios},
        "scenarios": {scenario.id: scenario.summary for scenario in results.scenarios},
        **({"annual": annual_entry(results.annual, language)} if results.annual else {}),
        "provenance": {
            **results.provenance,
            "problems": problems.to_dict("records"),
            "drawing_warnings": [str(warning) for warning in warnings],
            "outputs": outputs,
            "carried_over": list(carried),
            "kept": dict(kept or {}),
        },
    }
    text = json.dumps(document, indent=1, ensure_ascii=False, allow_nan=False)
    (folder / SUMMARY).write_text(text + "\n", encoding="utf-8")
    return outputs
