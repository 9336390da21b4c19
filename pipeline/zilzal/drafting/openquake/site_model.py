"""The `[site]` section, from a job's site model or its reference Vs30."""

import math

import numpy as np
import pandas as pd

from zilzal.base.arrays import Floats
from zilzal.drafting.openquake.draft import Draft
from zilzal.drafting.openquake.job import Job
from zilzal.drafting.openquake.refusals import refusal
from zilzal.drafting.openquake.sites import hazard_distance_km, listed_sites, places_of, site_files
from zilzal.files.tables.table import Table
from zilzal.hazard.ground.vs30_interpolation import Measurements, earth_centred_km
from zilzal.hazard.measures import PGV, period_of
from zilzal.inputs.ground.vs30_surfaces import screen_values
from zilzal.messages.errors import Kind
from zilzal.study.site import Site

_SAME_PLACE_KM = 0.01
_BASIN_FROM_S = 0.3
"""Up to this period, the basin term of Chiou and Youngs (2014) is under 0.5 %."""
_SAME_DEPTH_M = 10
"""This far from the usual depth, it is about 1 % at most."""
_AT_EACH_ASSET = "shake each asset where it stands"


def carry_site(job: Job, at: Floats, measures: set[str], draft: Draft) -> pd.DataFrame:
    """Draft `[site]` for the assets `at` (lon, lat), of which there may be none.

    As in OpenQuake, a site model prevails, and the nearest site is used. Returns the `lon`, `lat`
    and `vs30` of the places where OpenQuake computes the shaking.
    """
    tables, listed = site_files(job, draft.problems), listed_sites(job, draft.problems)
    reference = job.number("reference_vs30_value", 0)
    prefers = "sites_file" in job or (job.text("prefer_global_site_params") or "").lower() == "true"
    if spacing := job.text("region_grid_spacing"):
        message = f"shaking computed on a grid, with region_grid_spacing = {spacing}"
        file = job.origin("region_grid_spacing")
        draft.block("site", "region_grid_spacing", message, _AT_EACH_ASSET, file)

    has_model = bool(tables) and not (reference and prefers)
    if has_model and (not reference or all(table.column("vs30") for table in tables)):
        model = _read_model(job, tables, draft)
        sites = places = _carry_model(job, model, tables[0].file, at, draft)
    else:
        places = pd.DataFrame({"lon": at[0], "lat": at[1]}).drop_duplicates()
        sites = model = _parameters(job, None).assign(vs30=reference)
        if reference:
            draft.settings["site"]["vs30"] = reference
        else:
            draft.ask("site", "vs30", "the job gives no Vs30", "Vs30 in m/s", job.files[0])
        listed = tables[0] if listed is None and tables else listed
    if listed is not None:
        places = places_of(listed).dropna()
        draft.problems.stop_on_error()
        offset_km = _nearest(places, at)[1]
        if offset := _offset_message("the job's sites", offset_km):
            draft.block("site", "sites", offset, _AT_EACH_ASSET, listed.file)
    _carry_parameters(job, sites, measures, draft)
    places = places[["lon", "lat"]]
    taken = _nearest(model, places.to_numpy().T)[0].astype(int) if len(model) > 1 else 0
    return places.assign(vs30=model["vs30"].to_numpy()[taken])


def _read_model(job: Job, tables: list[Table], draft: Draft) -> pd.DataFrame:
    parts, file = [], tables[0].file
    for table in tables:
        table.require("lon", "lat", "vs30")
        vs30 = screen_values(table.numbers("vs30"), table.frame[[]], table.file, draft.problems)
        parts.append(places_of(table).assign(vs30=vs30).join(_parameters(job, table)))
    draft.problems.stop_on_error()
    sites = pd.concat(parts, ignore_index=True).dropna(subset=["lon", "lat", "vs30"])
    if sites.empty:
        raise refusal(Kind.VS30, "holds no usable site", "Give lon, lat and vs30.", file=file)
    return sites


def _carry_model(
    job: Job, sites: pd.DataFrame, file: str, at: Floats, draft: Draft
) -> pd.DataFrame:
    """Draft the site model. Returns the sites that are nearest to some asset; with none, all."""
    draft.settings["site"] |= {
        "path": draft.attach("site_model.csv", sites[["lon", "lat", "vs30"]]),
        "crs": "EPSG:4326",
        "decimal": ".",
        "interpolation": "nearest",
    }
    if not at.size:
        return sites
    taken, offset_km = _nearest(sites, at)
    if (furthest_km := offset_km.max(initial=0)) > Site().reach_km:
        draft.settings["site"]["max_distance_km"] = math.ceil(furthest_km)
    if offset := _offset_message("the site model's points", offset_km):
        remedy = "Zilzal takes the nearest point's Vs30, and the asset's own distance to the fault."
        draft.omit("site", offset, remedy, file)
    if dropped := np.count_nonzero(offset_km > hazard_distance_km(job)):
        message = f"the discarding of {dropped:,} assets beyond `asset_hazard_distance` of any site"
        draft.block("site", "asset_hazard_distance", message, "assess them too", file)
    return sites.iloc[np.unique(taken).astype(int)]


def _nearest(sites: pd.DataFrame, at: Floats) -> tuple[Floats, Floats]:
    """The position in `sites` of each place's nearest, and how far it is."""
    places = earth_centred_km(sites["lon"].to_numpy(), sites["lat"].to_numpy())
    positions = np.arange(len(sites), dtype=float)
    return Measurements(places, places, positions, "nearest").estimate(*at)


def _offset_message(sites: str, offset_km: Floats) -> str:
    if count := np.count_nonzero(offset_km > _SAME_PLACE_KM):
        return (
            f"shaking computed at {sites}, which are up to {offset_km.max():.3g} km "
            f"from {count:,} of the assets"
        )
    return ""


def _parameters(job: Job, table: Table | None) -> pd.DataFrame:
    """The site parameters other than Vs30: each site's own, or else the job's reference."""
    key = "reference_depth_to_1pt0km_per_sec"
    unknown = (job.text(key) or "nan").startswith(("-999", "nan"))
    found = pd.DataFrame(index=range(1 if table is None else len(table))).assign(
        measured=job.text("reference_vs30_type") == "measured",
        z1pt0=0 if unknown else job.number(key, 0),
        region=0,
    )
    if table is not None:
        if table.column("vs30measured"):
            flags = table.text("vs30measured").str.lower()
            found["measured"] = flags.isin(["1", "1.0", "true"]).to_numpy()
        elif table.column("vs30type"):
            found["measured"] = table.text("vs30type").eq("measured").to_numpy()
        for name in filter(table.column, ("z1pt0", "region")):
            found[name] = pd.to_numeric(table.text(name), errors="coerce").fillna(0).to_numpy()
    return found


def _carry_parameters(job: Job, sites: pd.DataFrame, measures: set[str], draft: Draft) -> None:
    settings, file = draft.settings["ground_motion"], job.origin("site_model_file")
    models = settings["models"] if isinstance(settings.get("models"), dict) else {}
    varies = settings.get("fields") or "station_data_file" in job or job.is_classical
    if "kotha2020" in models or ("chiou_youngs2014" in models and varies):
        if sites["measured"].nunique() > 1:
            message = "Vs30 that is measured at some sites and inferred at others"
            draft.ask("ground_motion", "vs30_measured", message, "true or false, for all", file)
        else:
            settings["vs30_measured"] = bool(sites["measured"].all())
    if "kotha2020" in models and sites["region"].any():
        message = "the sites' `region`, which sets the attenuation of Kotha et al. (2020)"
        draft.block("ground_motion", "region", message, "use the default attenuation", file)
    long = any(name == PGV or (period_of(name) or 0) > _BASIN_FROM_S for name in measures)
    if "chiou_youngs2014" in models and long:
        usual_m = ((sites["vs30"] ** 4 + 570.94**4) / (1360**4 + 570.94**4)) ** (-7.15 / 4)
        if ((sites["z1pt0"] > 0) & ((sites["z1pt0"] - usual_m).abs() > _SAME_DEPTH_M)).any():
            message = "the depth to 1 km/s, which sets the basin term of Chiou and Youngs (2014)"
            draft.block("ground_motion", "z1pt0", message, "take the depth usual for Vs30", file)
