"""Imports a job: calls, in order, the modules that draft each section of the study."""

from pathlib import Path

from zilzal.drafting.openquake.classical.sections import carry_classical
from zilzal.drafting.openquake.draft import Draft
from zilzal.drafting.openquake.earthquake import carry_earthquake
from zilzal.drafting.openquake.fragility import carry_fragility, choose_fragility
from zilzal.drafting.openquake.inventory import carry_buildings
from zilzal.drafting.openquake.job import Job
from zilzal.drafting.openquake.keys import refuse_unsupported_keys, report_unread_keys
from zilzal.drafting.openquake.site_model import carry_site
from zilzal.drafting.openquake.thresholds import carry_damage_thresholds
from zilzal.messages.problems import Problems
from zilzal.study.model import FORMAT


def import_job(job_ini: Path, folder: Path, problems: Problems) -> Path:
    """Write into `folder` a study that needs nothing outside it, and return its path.

    What is not carried over goes to `problems` and into the study's comments. Where a choice is
    needed, the study holds a placeholder and does not run. Raises `InputError` on a broken job,
    and on one that asks for what Zilzal does not do.
    """
    job, draft = Job(job_ini), Draft(problems)
    loss_type, fragility = choose_fragility(job, draft)
    name = " ".join((job.text("description") or job_ini.resolve().parent.name).split())
    draft.settings[""] |= {"format": FORMAT, "name": name}
    if len(job.files) > 1:
        draft.note("", f"{job.files[0].name} and {job.files[1].name} were read together", job_ini)
    refuse_unsupported_keys(job, draft)
    problems.stop_on_error()

    if job.is_classical or fragility is None:
        carry_classical(job, loss_type, fragility, draft)
    else:
        _carry_scenario(job, loss_type, fragility, draft)
    problems.stop_on_error()
    report_unread_keys(job, draft)
    return draft.write(folder)


def _carry_scenario(job: Job, loss_type: str, fragility: Path, draft: Draft) -> None:
    with draft.problems.collecting():
        carry_earthquake(job, draft)
    with draft.problems.collecting():
        assets = carry_buildings(job, loss_type, draft)
        labels = set(assets["typology"].dropna())
        measures = carry_fragility(job, loss_type, fragility, labels, draft)
        carry_damage_thresholds(job, fragility, draft)
        if job.shaking == "rupture":
            carry_site(job, assets[["x", "y"]].dropna().to_numpy().T, measures, draft)
