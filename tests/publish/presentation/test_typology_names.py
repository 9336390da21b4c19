"""The plain name beside a typology's code."""

import pandas as pd
import pytest

from zilzal.base.resources import DATA, LAYERS
from zilzal.publish.presentation.language import Language
from zilzal.publish.presentation.typology_names import plain_names
from zilzal.study.damage import DamageSettings


def names(codes, method, library=None):
    return plain_names(codes, DamageSettings(method=method, library=library), Language())


@pytest.mark.parametrize(
    "path",
    [*DATA.glob("*/capacity_*.csv"), *DATA.glob("*/indices_*.csv")],
    ids=lambda path: path.stem,
)
def test_every_built_in_typology_has_a_name_of_its_own(path):
    kind, _, library = path.stem.partition("_")
    codes = set(pd.read_csv(path)["typology"])
    found = (
        names(codes, "macroseismic", library)
        if kind == "indices"
        else names(codes, "capacity_spectrum")
    )
    assert len(set(found.values())) == len(codes)


def test_a_name_is_composed_of_type_height_and_ductility():
    assert names(["M1_L", "RC1_H_MDC", "Prefab"], "capacity_spectrum") == {
        "M1_L": "Rubble stone, 1–2 storeys",
        "RC1_H_MDC": "Concrete frame, 8 storeys or more, medium ductility",
    }


def test_a_code_is_read_within_its_library():
    assert names(["M4"], "macroseismic") == {"M4": "Confined or reinforced masonry"}
    assert names(["M4"], "macroseismic", "lagomarsino2006") == {"M4": "Massive stone"}
    own = names(["M4", "TM"], "macroseismic", {"path": LAYERS / "chlef" / "typologies.csv"})
    assert own["TM"] == "Massive stone"
    assert "M4" not in own
