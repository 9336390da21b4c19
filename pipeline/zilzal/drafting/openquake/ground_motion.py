"""The `[ground_motion]` section, from a job's models, variability and correlation."""

import math
import re
from collections.abc import Collection
from pathlib import Path

from zilzal.drafting.openquake.draft import Draft
from zilzal.drafting.openquake.given_fields import GMFS
from zilzal.drafting.openquake.job import Job
from zilzal.drafting.openquake.nrml import read_model
from zilzal.drafting.openquake.refusals import refusal
from zilzal.hazard.models.registry import MOTION_MODELS
from zilzal.messages.errors import Kind

SAME_MODEL = {
    "AkkarEtAlRjb2014": "akkar2014_rjb",
    "AkkarEtAl2013": "akkar2014_rjb",
    "AkkarEtAlRhyp2014": "akkar2014_rhypo",
    "AkkarEtAlRepi2014": "akkar2014_repi",
    "BooreEtAl2014": "boore2014",
    "BindiEtAl2014Rjb": "bindi2014_rjb",
    "BindiEtAl2014Rhyp": "bindi2014_rhypo",
    "CauzziEtAl2014": "cauzzi2015",
    "ChiouYoungs2014": "chiou_youngs2014",
    "KothaEtAl2020ESHM20": "kotha2020",
    "AllenEtAl2012": "allen2012",
    "AllenEtAl2012Rhypo": "allen2012_rhypo",
}
"""OpenQuake's name, and ours. A variant, such as plain `KothaEtAl2020`, is another model."""
_DEFAULTS = {
    "Akkar": {"adjustment_factor=1"},
    "Bindi": {"adjustment_factor=1"},
    "Boore": {"region=nobasin", "sof=true", "sigma_mu_epsilon=0"},
    "Cauzzi": {"adjustment_factor=1"},
    "Chiou": {"region=CAL", "use_hw=true", "sigma_mu_epsilon=0"},
    "Kotha": {"ergodic=true", "c3_epsilon=0", "sigma_mu_epsilon=0"},
}
"""By first author, the arguments that leave a model as it is. Any other makes it another."""
_SECTION = "ground_motion"
_MOST_FIELDS = 10_000
_REGION = "applyToTectonicRegionType"
UNTRUNCATED = 99

Branches = list[tuple[str, float]]


def carry_models(job: Job, draft: Draft, regions: Collection[str] = ()) -> None:
    """Carry over all of the job's ground-motion models, or else ask the user to choose.

    `regions` are the tectonic regions of the job's sources, if it has any.
    """
    file, objection = job.origin("gsim"), ""
    if "gsim_logic_tree_file" in job:
        file = job.path("gsim_logic_tree_file")
        branches, objection = _read_tree(file, regions)
    else:
        branches = [(_model_name(job.text("gsim") or ""), 1.0)]
        objection = "" if "gsim" in job else "the job names no ground-motion model"
    lacking = dict.fromkeys(name for name, weight in branches if weight and name not in SAME_MODEL)
    if lacking and not objection:
        objection = f"Zilzal lacks the ground-motion model{'s' * (len(lacking) > 1)} "
        objection += ", ".join(lacking)
    if objection:
        tree = ", ".join(f"{name} = {weight:g}" for name, weight in branches if name)
        choice = f"{{ name = weight, ... }} with any of {', '.join(MOTION_MODELS)}"
        message = f"{objection} (the job has {tree})" if tree else objection
        draft.ask(_SECTION, "models", message, choice, file)
        if job.is_classical:
            return
        offer = (
            "to keep the job's own models, compute its fields in OpenQuake, delete `models`, and "
            f"replace the scenario's `rupture` and `stations` by gmfs = {GMFS}"
        )
        if len({weight for _, weight in branches}) > 1:
            offer += ". Fields weigh alike, so this tree needs a scenario for each of its models"
        draft.note(_SECTION, offer, file)
        return
    models: dict[str, float] = {}
    for name, weight in branches:
        if weight:
            models[SAME_MODEL[name]] = models.get(SAME_MODEL[name], 0) + weight
    draft.settings[_SECTION]["models"] = models
    key = "number_of_logic_tree_samples"
    if len(set(models.values())) > 1 and job.number(key, 0):
        message = f"`{key}`, with which OpenQuake does not keep the branches' weights"
        draft.block(_SECTION, key, message, "weigh them as the tree does", job.origin(key))


def _model_name(text: str) -> str:
    """The model's name without brackets, followed by the arguments that are not defaults."""
    name, *arguments = re.sub(r"\s*=\s*", "=", re.sub("#.*", "", text)).split() or [""]
    name = name.removeprefix("[").removesuffix("]")
    defaults = next((each for author, each in _DEFAULTS.items() if name.startswith(author)), set())
    return " ".join([name, *(one for one in arguments if _plain(one) not in defaults)])


def _plain(argument: str) -> str:
    key, _, value = argument.partition("=")
    try:
        return f"{key}={float(value) + 0:.17g}"
    except ValueError:
        return f"{key}={value}".replace('"', "").replace("'", "")


def _read_tree(path: Path, regions: Collection[str]) -> tuple[Branches, str]:
    """The branches, and why they cannot be carried over, if the tree's form forbids it."""
    sets = list(read_model(path, "logicTree").iter("logicTreeBranchSet"))
    branches, objection = [], ""
    if regions:
        if lacking := set(regions) - {each.get(_REGION) for each in sets}:
            message, remedy = "has no models for this region of the sources", "Add a branch set."
            raise refusal(Kind.VALUE, message, remedy, file=path, value=min(lacking))
        sets = [each for each in sets if each.get(_REGION) in regions]
    for branch in (branch for each in sets for branch in each.iter("logicTreeBranch")):
        model, weights = branch.find("uncertaintyModel"), branch.findall("uncertaintyWeight")
        try:
            if model is None or not 0 <= (weight := float(weights[0].text or "")) <= 1:
                raise ValueError
        except (ValueError, IndexError):
            message = "a branch needs a model, and a weight from 0 to 1"
            name = branch.get("branchID")
            raise refusal(Kind.VALUE, message, "Correct it.", file=path, value=name) from None
        parameters = [f"{key}={value}" for key, value in model.items()]
        branches.append((_model_name(" ".join([model.text or "", *parameters])), weight))
        if len(weights) > 1:
            objection = "the logic tree has weights for each shaking measure"
    total = sum(weight for _, weight in branches)
    if len(sets) > 1:
        names = ", ".join(each.get(_REGION, "unnamed") for each in sets)
        objection = f"the logic tree has a branch set for each of {names}"
    elif not math.isclose(total, 1, abs_tol=1e-3):
        message = f"its weights add up to {total:g}, not 1"
        raise refusal(Kind.VALUE, message, "Correct them.", file=path)
    return branches, objection


def carry_sampling(job: Job, draft: Draft) -> None:
    """A truncation of zero means medians, whatever the number of fields."""
    settings, file = draft.settings[_SECTION], job.origin("truncation_level")
    truncation = _truncation(job, draft)
    fields = int(job.number("number_of_ground_motion_fields", 1))
    seed = int(job.number("ses_seed", job.number("random_seed", 42)))
    correlation = job.text("ground_motion_correlation_model")
    clustered = job.table("ground_motion_correlation_params").get("vs30_clustering")
    between_periods = job.text("cross_correlation")
    from_map = job.shaking == "shakemap"
    sampled = truncation > 1e-6 and fields > 0
    settings["fields"] = min(fields, _MOST_FIELDS) if sampled else 0
    if sampled:
        settings |= {"seed": seed, "truncation": truncation}
        message = "the random fields are Zilzal's own, with its correlation between periods"
        if not from_map:
            message += ", so results agree with OpenQuake's on average and not digit for digit"
        draft.note(_SECTION, message, file)
        if fields > _MOST_FIELDS:
            message = f"number_of_ground_motion_fields = {fields}"
            draft.omit(_SECTION, message, f"Zilzal samples {_MOST_FIELDS:,} at most.", file)
        if between_periods not in (None, "yes"):
            message = f"cross_correlation = {between_periods}"
            draft.omit(_SECTION, message, "Zilzal's own correlation applies.", file)
    elif "station_data_file" not in job:
        return
    if from_map:
        form = job.text("spatial_correlation") or "yes"
        if form in ("yes", "no"):
            settings["spatial_correlation"] = "clustered" if form == "yes" else "none"
        else:
            message = f"Zilzal lacks spatial_correlation = {form}"
            draft.ask(_SECTION, "spatial_correlation", message, "clustered or none", file)
    elif correlation == "JB2009":
        settings["spatial_correlation"] = "clustered" if clustered else "jayaram_baker"
    elif correlation:
        message = f"Zilzal lacks the correlation model {correlation}"
        draft.ask(_SECTION, "spatial_correlation", message, "jayaram_baker or none", file)
    else:
        # Recordings can spread only through a correlation, which OpenQuake too takes to be JB2009.
        recordings = "station_data_file" in job
        settings["spatial_correlation"] = "jayaram_baker" if recordings else "none"


def _truncation(job: Job, draft: Draft) -> float:
    both = job.number("truncation_level", UNTRUNCATED)
    between, within = (
        job.number(f"truncation_level_{part}", both) for part in ("between", "within")
    )
    if between != within and job.shaking == "rupture":
        message = f"two truncation levels: {between:g} between events, and {within:g} within one"
        level = max(between, within)
        file = job.origin("truncation_level_between")
        draft.block(_SECTION, "truncation_levels", message, f"truncate both at {level:g}", file)
        return level
    return between if job.shaking == "rupture" else both
