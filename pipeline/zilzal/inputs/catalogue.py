"""The list that `zilzal models` prints: each built-in model, its source, range and status."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from zilzal.hazard.intensity import conversions_in
from zilzal.hazard.models.registry import MODELS
from zilzal.inputs.earthquakes.shaking_models import load_model
from zilzal.inputs.methods import capacity, macroseismic
from zilzal.inputs.methods.registry import METHODS
from zilzal.inputs.model_tables import ModelTables, built_in_names
from zilzal.messages.problems import Problems
from zilzal.study.shaking import GroundMotion

_TABLE_RANGES = {
    "algeria_zones": 'northern Algeria; [annual] sources = "algeria"',
    "algerian_urm_stock": "intensity VII to X; the library belouizdad2024",
    "code_periods": "Algeria",
    "component_ratios": "a ShakeMap's motion; within 4 % for Mw 5 to 7.5, at 2 to 100 km",
    "period_correlation": "periods of 0.01 to 10 s",
    "soil_increment": "an intensity that has no site term",
    "spatial_correlation": "PGA, and periods to 10 s",
    "vs30_from_slope": "180 to 760 m/s, from the slope over 30 arc-seconds",
    "wells_coppersmith": "about Mw 4.8 to 8.1",
}


@dataclass(frozen=True)
class Listed:
    """One entry. `kind` is its heading, which names the study key that takes `name`."""

    kind: str
    name: str
    source: str
    range: str = ""
    status: str = ""


def catalogue() -> Iterator[Listed]:
    tables = ModelTables()
    kind = "Models of shaking: [ground_motion] models"
    for name, built_in in MODELS.items():
        scope = load_model(name, GroundMotion(), tables, Problems()).validity(90)
        yield _listed(kind, name, tables.get(built_in.table), scope)
    yield Listed(
        kind,
        "laouami2018",
        "Laouami et al. 2018, Bull Earthq Eng 16:2653",
        "that of your table, in [ground_motion.coefficients.laouami2018]",
        "form recalled, unconfirmed; no coefficients are shipped",
    )
    kind, table = "Conversions: [ground_motion] intensity", tables.get("intensity_conversions")
    for name, conversion in conversions_in(table).items():
        yield _listed(kind, name, table[table["model"] == name], ", ".join(conversion.relations))
    kind, table = "Past earthquakes: [[scenarios]] earthquake", tables.get("earthquakes")
    for row in table.itertuples():
        when = f"{row.date}, Mw {row.magnitude:.1f}, at longitude {row.lon:g}, latitude {row.lat:g}"
        yield _listed(kind, row.earthquake, table.loc[[row.Index]], when)
    kind, zones = "Building codes: [[scenarios]] code", tables.get("code_zones")
    for name, rows in tables.get("code_spectra").groupby("code", sort=False):
        levels = ", ".join(zones["zone"][zones["code"] == name])
        yield _listed(
            kind, name, rows, f"zones {levels}" if levels else "any `ag_g`; `type` 1 or 2"
        )
    for name, rows in tables.get("typology_mixes").groupby("mix", sort=False):
        shares = ", ".join(f"{c} {share:.0%}" for c, share in rows[["class", "share"]].to_numpy())
        yield _listed("Mixes of typologies: [buildings] assume", name, rows, shares)
    for name, entry in METHODS.items():
        yield Listed("Damage methods: [damage] method", name, entry.citation, entry.range)
    libraries: dict[str, dict[str, tuple[str, ...]]] = {
        "capacity_spectrum": capacity.LIBRARIES,
        "macroseismic": {name: (f"indices_{name}",) for name in macroseismic.LIBRARIES},
    }
    for method, own in libraries.items():
        for name, parts in own.items():
            rows = pd.concat(map(tables.get, parts))
            kind = f"Typologies for {method}: [damage] library"
            yield _listed(kind, name, rows, ", ".join(rows["typology"]))
    for name in built_in_names():
        kind = "Tables: `zilzal models NAME` prints one, and [tables] replaces it"
        yield _listed(kind, name, tables.get(name), _TABLE_RANGES.get(name, ""))


def _listed(kind: str, name: str, rows: pd.DataFrame, scope: object) -> Listed:
    counts = rows["status"].value_counts()
    statuses = (f"{status} ({count} of {len(rows)} rows)" for status, count in counts.items())
    status = "; ".join(statuses) if len(counts) > 1 else counts.index[0]
    sources = rows["citation"].dropna().str.split("; ").explode().unique()
    return Listed(kind, name, "; ".join(sources), str(scope), status)
