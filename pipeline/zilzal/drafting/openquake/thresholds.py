"""The limits below which a job does no damage: `minimum_intensity` and `maximum_distance`."""

from pathlib import Path

from zilzal.damage.fragility import Lognormal
from zilzal.drafting.openquake.draft import Draft
from zilzal.drafting.openquake.fragility import fragility_files
from zilzal.drafting.openquake.job import Job
from zilzal.hazard.measures import measure_named
from zilzal.inputs.methods.fragility_nrml import read_nrml_curves
from zilzal.messages.problems import Problems


def carry_damage_thresholds(job: Job, fragility: Path, draft: Draft) -> None:
    """OpenQuake drops weak motion only as it computes fields, and raises the rest to `minIML`."""
    settings = draft.settings["damage"]
    settings["no_damage_below"] = {}
    if job.shaking != "rupture":
        return
    levels = _minimum_intensity(job, fragility)
    # A field is dropped only where every measure is too weak, so one level of zero keeps them all.
    if all(levels.values()):
        settings["no_damage_below"] = levels
    if "maximum_distance" in job:
        carry_maximum_distance(job, "damage", "no_damage_beyond_km", draft)
        message = "assets beyond `maximum_distance` are undamaged, where OpenQuake drops them"
        draft.note("damage", message, job.origin("maximum_distance"))


def _minimum_intensity(job: Job, fragility: Path) -> dict[str, float]:
    """The least damaging level of each measure. By default it is the curves' lowest level."""
    lowest: dict[str, float] = {}
    for path in {fragility, *fragility_files(job).values()}:
        for one in read_nrml_curves(path, Problems()).sets:
            curves = one.curves
            level = curves.min_level if isinstance(curves, Lognormal) else curves.levels[0]
            lowest[one.measure] = min(float(level), lowest.get(one.measure, float(level)))
    listed = (job.text("intensity_measure_types") or "").replace(",", " ").split()
    if "intensity_measure_types_and_levels" in job:
        listed = (job.text("intensity_measure_types_and_levels") or "").replace("'", '"').split('"')
    measures = sorted({*filter(None, map(measure_named, listed))} or lowest)
    given = job.numbers_by_name("minimum_intensity")
    if any(given.values()):
        named = {measure_named(label): level for label, level in given.items()}
        return {measure: named.get(measure, given.get("default", 0)) for measure in measures}
    return {measure: lowest.get(measure, 0) * job.hazard_has_fragility for measure in measures}


def carry_maximum_distance(job: Job, section: str, key: str, draft: Draft) -> None:
    text = job.text("maximum_distance") or ""
    reaches = (
        set() if "(" in text or "[" in text else {*job.numbers_by_name("maximum_distance").values()}
    )
    if len(reaches) == 1:
        if not min(reaches):
            raise job.invalid("maximum_distance", "above zero")
        draft.settings[section][key] = min(reaches)
        return
    message = f"maximum_distance = {' '.join(text.split())}, which is not one distance"
    draft.ask(section, key, message, "one distance in km", job.origin("maximum_distance"))
