"""Reading source models, and refusing what would give wrong rates."""

import numpy as np
import pandas as pd
import pytest
from tests.helpers.source_models import (
    BLIDA,
    LAW,
    area,
    fault,
    incremental,
    point,
    ruptures_of,
    source_model,
)

from zilzal.base.resources import table_path
from zilzal.inputs.model_tables import ModelTables
from zilzal.inputs.source_models.loader import load_ruptures
from zilzal.messages.errors import InputError
from zilzal.messages.problems import Problems
from zilzal.study.annual import Annual
from zilzal.study.sections import Source

ALL = source_model(point(), area(), fault())
SLAB = """<complexFaultSource id="slab"><complexFaultGeometry><faultTopEdge><gml:LineString>
    <gml:posList>{}</gml:posList></gml:LineString></faultTopEdge></complexFaultGeometry>
    </complexFaultSource>"""


def refusal_of(folder, text, **settings):
    with pytest.raises(InputError) as raised:
        ruptures_of(folder, text, **settings)
    assert all(each.remedy and each.file.endswith("sources.xml") for each in raised.value.problems)
    return str(raised.value)


def test_both_versions_give_the_same_ruptures(tmp_path):
    old = ruptures_of(tmp_path, source_model(point(), area(), fault(), version="0.4"))
    np.testing.assert_array_equal(old.annual_rate, ruptures_of(tmp_path, ALL).annual_rate)


def test_a_group_may_say_that_it_is_independent(tmp_path):
    said = '<sourceGroup rup_interdep="indep" src_interdep="indep" cluster="false"'
    assert len(ruptures_of(tmp_path, source_model(point()).replace("<sourceGroup", said))) == 20


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("pointSource", "multiPointSource", "source `p`: `multiPointSource` is not supported"),
        (LAW, "<YoungsCoppersmithMFD/>", "`YoungsCoppersmithMFD` is not supported. Use: trunc"),
        (LAW, LAW + incremental(5, 0.1), "more than one `MFD`"),
        (LAW, "", "it has no `truncGutenbergRichterMFD`"),
        ("WC1994", "Leonard2014_SCR", "`Leonard2014_SCR` is not supported"),
        ("WC1994", "PointMSR", "source `f`: `PointMSR` is not supported"),
        ("<sourceGroup", '<sourceGroup src_interdep="mutex"', 'src_interdep="mutex"'),
        ("<sourceGroup", '<sourceGroup cluster="true"', 'cluster="true"'),
        ("<sourceGroup", '<sourceGroup grp_probability="0.5"', "grp_probability"),
        ('id="a"', 'id="a" tom="NegativeBinomialTOM"', "source `a`: `tom="),
        ('depth="3"', 'depth="3" fixedDipFrac="0.2"', "fixedDipFrac"),
        ("<rake>", "<hypoList/><rake>", "source `f`: `hypoList`"),
        ("<rake>", "<slipList/><rake>", "source `f`: `slipList`"),
        ("</gml:exterior>", "</gml:exterior><gml:interior/>", "`interior`"),
        ("Active Shallow Crust", "Subduction Interface", "`Subduction Interface`"),
        ('id="f"', 'id="f" tectonicRegion="Stable Shallow Crust"', "source `f`: `Stable"),
        ('id="f"', 'id="a"', "source `a`: an earlier source has this id"),
        ("2.9 36.4<", "36.4 2.9<", "longitude and latitude swapped"),
        ("2.9 36.4<", "490000 4030000<", "in degrees"),
        ("2.9 36.4<", "2.9 36.4 10<", "of 2 numbers each"),
        ("3.0 36.3 3.0 36.6", "3.0 36.6 3.0 36.3", "source `a`: its outline crosses itself"),
        ("3.05 36.4", "2.6 36.4", "source `f`: its trace"),
        ('"0.7"', '"0.6"', "`nodalPlaneDist` add up to 0.9"),
        ('"0.4"', '"0.5"', "`hypoDepthDist` add up to 1.1"),
        (">14<", ">14000<", "Give depths in km"),
        (">14<", ">1<", "`lowerSeismoDepth` must lie between"),
        ('depth="13"', 'depth="15"', "`depth` must lie between 2 and 14"),
        ('aValue="3"', 'aValue="31"', "`aValue` must lie between"),
        ('aValue="3"', 'aValue="9"', "cannot be right"),
        ('aValue="3"', 'aValue="-3"', "gives only"),
        ('aValue="3"', 'aValue="3,1"', "decimal point"),
        ('aValue="3"', 'aValue="nan"', "`aValue` must lie between"),
        ('bValue="1"', 'bValue="-1"', "`bValue` must lie between"),
        ('maxMag="6.5"', 'maxMag="6.02"', "`magnitude_step`"),
        (LAW, incremental(6, 475), "cannot be right"),
        (LAW, incremental(6, 0.1, -0.1), "`occurRates` must lie between"),
        (LAW, incremental(9, 0, 0, 1e-4), "must lie between 3 and 9.5"),
        ("<dip>30", "<dip>120", "`dip` must lie between 1 and 90"),
    ],
)
def test_what_would_change_the_figures_is_refused(tmp_path, old, new, said):
    assert old in ALL
    assert said in refusal_of(tmp_path, ALL.replace(old, new))


def test_an_unsupported_source_matters_only_near_the_town(tmp_path):
    assert len(ruptures_of(tmp_path, source_model(point(), SLAB.format("22 35 9 26 34 9")))) == 20
    near = source_model(point(), SLAB.format("-4 37 9 9 37.5 9"))
    assert "source `slab`: `complexFaultSource`" in refusal_of(tmp_path, near)


def test_a_model_of_elsewhere_gives_no_zero(tmp_path):
    assert "no source of earthquakes within 200 km" in refusal_of(
        tmp_path, source_model(point("6.6 36.4"))
    )


def test_other_nrml_files_are_told_apart(tmp_path):
    tree = "<nrml><logicTree><uncertaintyModel>north.xml</uncertaintyModel></logicTree></nrml>"
    assert "such as north.xml" in refusal_of(tmp_path, tree)
    assert "no `sourceModel`" in refusal_of(tmp_path, "<nrml><exposureModel/></nrml>")


def test_a_misspelt_built_in_model_is_told_its_name():
    with pytest.raises(InputError, match=r'Algérie: is neither a file .* or "algeria"'):
        load_ruptures(Annual(sources="Algérie"), BLIDA, 200, ModelTables(), Problems())


def test_the_limit_is_on_the_exact_count(tmp_path):
    count = len(ruptures_of(tmp_path, ALL))
    assert len(ruptures_of(tmp_path, ALL, max_ruptures=count)) == count
    assert f"would make {count:,} ruptures" in refusal_of(tmp_path, ALL, max_ruptures=count - 1)


@pytest.mark.parametrize(
    ("key", "km"),
    [("area_spacing_km", km) for km in (1e-9, 0.02, 50)]
    + [("fault_spacing_km", km) for km in (1e-9, 0.001, 50)],
)
def test_a_wrong_spacing_is_named_before_any_rupture_is_made(tmp_path, key, km):
    assert f"`{key}`" in refusal_of(tmp_path, ALL, **{key: km})


def test_a_sources_own_spacing_comes_first(tmp_path):
    own = ALL.replace("<areaGeometry", '<areaGeometry discretization="5"')
    assert len(ruptures_of(tmp_path, own)) == len(ruptures_of(tmp_path, ALL, area_spacing_km=5))


def zones(town, within_km=200, tables=None, problems=None):
    settings = Annual(sources="algeria", area_spacing_km=10)
    return load_ruptures(settings, town, within_km, tables or ModelTables(), problems or Problems())


def test_the_zones_expect_few_large_earthquakes():
    """Three of Mw 6.5 or more occurred in those 97 years."""
    tables, problems = ModelTables(), Problems()
    found = zones(BLIDA, 2000, tables, problems)
    assert len(found.source_names) == 9
    assert 97 * found.annual_rate[found.magnitude > 6.5].sum() == pytest.approx(1.3, abs=0.05)
    assert "Model-made" in tables.used["algeria_zones"]["citation"]
    assert not list(problems)


def test_a_town_outside_the_zones_is_warned_or_refused():
    tunis, ghardaia = (10.1, 36.8, 10.2, 36.85), (3.65, 32.45, 3.7, 32.5)
    zones((2.8, 33.4, 2.9, 33.45), problems=(problems := Problems()))
    assert [(each.severity, "14 km outside" in each.message) for each in problems] == [
        ("warning", True)
    ]
    zones((2.5, 33, 3, 34.5), problems=(problems := Problems()))
    assert ["part of the town" in each.message for each in problems] == [True]
    for town in (tunis, ghardaia, (5.5, 22.8, 5.5, 22.8)):
        with pytest.raises(InputError, match="outside the nearest zone"):
            zones(town)


@pytest.mark.parametrize("sources", ["algeria", "sources.xml"])
def test_the_curves_sites_neither_hide_a_far_town_nor_pass_for_calm(tmp_path, monkeypatch, sources):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sources.xml").write_text(ALL)
    settings = Annual(sources=sources, sites="sites.csv", area_spacing_km=10)
    sites = pd.DataFrame({"lon": [2.83, 36.47], "lat": [36.47, 2.83]})
    load_ruptures(settings, BLIDA, 200, ModelTables(), problems := Problems(), sites)
    assert [(each.severity, each.value, each.count) for each in problems] == [
        ("warning", "36.47, 2.83", 1)
    ]
    with pytest.raises(InputError, match=r"outside the nearest zone|no source of earthquakes"):
        load_ruptures(settings, (5.5, 22.8, 5.5, 22.8), 200, ModelTables(), Problems(), sites)


def test_the_zones_can_be_replaced_and_are_checked(tmp_path):
    def with_edit(old, new):
        text = table_path("algeria_zones").read_text("utf-8")
        (path := tmp_path / "zones.csv").write_text(text.replace(old, new), encoding="utf-8")
        found = zones(BLIDA, tables=ModelTables({"algeria_zones": Source(path=path)}))
        return found.annual_rate[found.source == found.source_names.index("Algiers-Mitidja")].sum()

    assert with_edit(",5.06,", ",6.06,") == pytest.approx(10 * with_edit("", ""))
    with pytest.raises(InputError, match=r"zones\.csv, row 4, value '50\.6': source `Algiers"):
        with_edit(",5.06,", ",50.6,")
    with pytest.raises(InputError, match="one closed polygon"):
        with_edit("2.1 37, 2.1 36.15))", "2.1 37))")
