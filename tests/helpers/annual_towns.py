"""A small town for each damage method, and a source model of one rupture."""

import numpy as np
import pandas as pd

from helpers.inner_results import results_of_study

CURVES = "typology,measure,state,median,beta,structure\n" + "".join(
    f"{typology},{measure},{state},{median * strength},0.5,URML\n"
    for typology, measure, strength in (("weak", "PGA", 1), ("strong", "SA(0.3)", 4))
    for state, median in (("slight", 0.1), ("moderate", 0.2), ("extensive", 0.3), ("complete", 0.5))
)
METHODS = {
    "capacity": ({"performance_point": "n2"}, ["M2_L", "RC1_L_LDC"]),
    "macroseismic": ({"method": "macroseismic", "library": "riskue"}, ["M1.1", "RC1"]),
    "urm": ({"method": "algerian_urm"}, ["weak", "strong"]),
    "fragility": ({"method": "fragility", "library": "curves.csv"}, ["weak", "strong"]),
}
"""Each with its `[damage]`, and a weak and a strong typology."""
THRUST = {"magnitude": 6.8, "rake": 90, "hypocentre": [2.83, 36.35, 10], "strike": 70, "dip": 50}
ONE_RUPTURE = """<nrml xmlns="http://openquake.org/xmlns/nrml/0.5"
xmlns:gml="http://www.opengis.net/gml"><sourceModel name="Invented">
<sourceGroup tectonicRegion="Active Shallow Crust">
<pointSource id="p" name="Thrust" tectonicRegion="Active Shallow Crust">
<pointGeometry><gml:Point><gml:pos>2.83 36.35</gml:pos></gml:Point>
<upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>20</lowerSeismoDepth></pointGeometry>
<magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1.5</ruptAspectRatio>
<incrementalMFD minMag="6.8" binWidth="0.1"><occurRates>0.002</occurRates></incrementalMFD>
<nodalPlaneDist><nodalPlane probability="1" strike="70" dip="50" rake="90"/></nodalPlaneDist>
<hypoDepthDist><hypoDepth probability="1" depth="10"/></hypoDepthDist>
</pointSource></sourceGroup></sourceModel></nrml>"""


def buildings(method="capacity", rows=8):
    random = np.random.default_rng(5)
    count = random.integers(1, 4, rows)
    table = pd.DataFrame(
        {
            "id": [f"b{number}" for number in range(rows)],
            "geounit": np.resize(["A", "B", "C"], rows),
            "lon": random.uniform(2.81, 2.85, rows),
            "lat": random.uniform(36.46, 36.49, rows),
            "typology": np.resize(METHODS[method][1], rows),
            "vs30": random.uniform(250, 800, rows),
            "count": count,
            "residents": count * random.integers(2, 9, rows),
            "area_m2": count * 150,
            "value": count * random.integers(1, 9, rows) * 1e5,
        }
    )
    return (
        table.assign(vulnerability_index=np.resize([0.8, 0.5], rows)) if method == "urm" else table
    )


def results_of(folder, method="capacity", table=None, damage=None, **settings):
    """The source model is `sources.xml`. No events are sampled unless `annual` asks for them."""
    folder.mkdir(parents=True, exist_ok=True)
    (buildings(method) if table is None else table).to_csv(folder / "b.csv", index=False)
    (folder / "curves.csv").write_text(CURVES)
    (folder / "sources.xml").write_text(ONE_RUPTURE)
    settings["annual"] = {"events": 0} | settings.get("annual", {})
    damage = METHODS[method][0] | (damage or {})
    return results_of_study(
        folder,
        format=2,
        buildings={"path": "b.csv", "columns": {"geounit": "geounit"}},
        damage=damage,
        **settings,
    )
