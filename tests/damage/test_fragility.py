import numpy as np
import pytest
from scipy.stats import lognorm

from helpers.benches.damage import Bench, exceedance, refusal_of, written
from zilzal.messages.errors import InputError

STATES = ("slight", "moderate", "extensive", "complete")
HEADER = "typology,measure,state,median,beta,level,probability\n"


def lognormal(name, measure, medians, betas=(0.6,) * 6, states=STATES):
    rows = zip(states, medians, betas, strict=False)
    return "".join(f"{name},{measure},{state},{median},{beta},,\n" for state, median, beta in rows)


def tabulated(name, measure, levels, first):
    """Each state has half the probability of the one before."""
    return "".join(
        f"{name},{measure},{state},,,{level},{probability / 2**rank}\n"
        for rank, state in enumerate(STATES)
        for level, probability in zip(levels, first, strict=True)
    )


def library(folder, text, name="curves.csv", **settings):
    text = HEADER + text if name.endswith("csv") else text
    return Bench(method="fragility", library=written(folder, name, text), **settings)


def test_each_typology_reads_its_own_measure_and_kind_of_curve(tmp_path):
    bench = library(
        tmp_path,
        tabulated("earth", "MMI", [6, 8, 10], [0.2, 0.6, 1])
        + lognormal("stone", "PGA", [0.8, 0.4, 0.2, 0.1], states=STATES[::-1])
        + lognormal("frame", "SA(0.6)", [0.25, 0.5, 1, 2])
        + tabulated("wood", "pga", [0.1, 0.3], [0.2, 0.4]),
    )
    assert bench.method.measures == ("intensity", "pga_g", "sa06_g")
    town = bench.survey(typology=["stone", "earth", "frame", "wood"])
    found = exceedance(town.damage(pga_g=0.2, sa06_g=1.0, intensity=9).probabilities)
    assert found[0] == pytest.approx(lognorm.cdf(0.2, 0.6, scale=[0.1, 0.2, 0.4, 0.8]))
    assert found[1] == pytest.approx([0.8, 0.4, 0.2, 0.1])
    assert found[2] == pytest.approx(lognorm.cdf(1, 0.6, scale=[0.25, 0.5, 1, 2]))
    assert found[3, 0] == pytest.approx(0.3)


def test_a_table_starts_from_zero_and_keeps_its_last_value(tmp_path):
    text = tabulated("a", "PGA", [0.1, 0.3], [0.2, 0.4]) + tabulated("b", "EMS", [6, 8], [0.2, 0.6])
    town = library(tmp_path, text).survey(typology=list("aaabbb"))
    damage = town.damage(pga_g=np.tile([0, 0.05, 50], 2), intensity=np.tile([4, 5.5, 12], 2))
    assert exceedance(damage.probabilities)[:, 0] == pytest.approx([0, 0.1, 0.4, 0, 0.1, 0.6])


def test_crossing_curves_give_no_negative_probability(tmp_path):
    bench = library(tmp_path, lognormal("a", "PGA", [0.2, 0.3, 0.6, 1], [0.3, 0.9, 0.5, 0.5]))
    found = bench.survey(typology=["a"] * 500).damage(pga_g=np.linspace(0, 3, 500)).probabilities
    assert found.min() >= 0
    assert found.sum(axis=1) == pytest.approx(1)
    assert "cross" in bench.said("warning")[0].message


@pytest.mark.parametrize(
    ("states", "chosen", "scale", "never"),
    [
        (["D1", "D2", "D3", "D4", "D5"], {}, "ems98", []),
        (["ds1", "ds2", "ds3", "ds4"], {}, "hazus", []),
        (["slight", "complete"], {}, "hazus", ["moderate", "extensive"]),
        (["yellow", "red", "down"], {}, "hazus", ["slight"]),
        (["yellow", "down"], {"Yellow": "d2", "down": "D5"}, "ems98", ["d1", "d3", "d4"]),
    ],
)
def test_limit_states_are_put_on_a_scale(tmp_path, states, chosen, scale, never):
    text = lognormal("a", "PGA", [0.1, 0.2, 0.3, 0.4, 0.5], states=states)
    bench = library(tmp_path, text, states=chosen)
    found = bench.survey(typology="a").damage(pga_g=0.1).probabilities[0]
    assert bench.method.scale.name == scale
    assert found[0] == pytest.approx(0.5)
    assert [s for s, p in zip(bench.method.scale.states, found, strict=True) if p == 0] == never


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (lognormal("a", "PGD", [1, 2, 3, 4]), "'PGD' is not supported"),
        (lognormal("a", "PGA", [98, 200, 300, 400]), "in g"),
        (lognormal("a", "PGA", [0.4, 0.3, 0.2, 0.1]), "mildest state first"),
        (lognormal("a", "PGA", [1, 2, 3, 4], [0.5, 0, 0.5, 0.5]), "beta"),
        (lognormal("a", "PGA", [1, 2, 3, 4]) + lognormal("b", "PGA", [1, 2, 3]), "for: complete"),
        (lognormal("a", "PGA", range(1, 7), states="uvwxyz"), "`states`"),
        (tabulated("a", "PGA", [0.1, 0.2], [10, 50]), "percent"),
        (tabulated("a", "PGA", [0.1, 0.2, 0.3], [0.2, 0.5, 0.1]), "state or worse"),
        (tabulated("a", "PGA", [0.1], [0.2]) + "a,PGA,slight,,,0.2,0.5", "same levels"),
        (tabulated("a", "PGA", [0.1], [0.2]) + "a,MMI,slight,,,0.2,0.5", "differ in `measure`"),
        ("a,PGA,slight,0.1,,,", "needs `median` and `beta`"),
    ],
)
def test_bad_curves_are_refused(tmp_path, text, said):
    with pytest.raises(InputError, match=r"curves\.csv") as caught:
        library(tmp_path, text)
    assert said in str(caught.value)


def test_the_method_needs_a_file():
    assert "needs a `library`" in refusal_of(method="fragility")
    assert "cannot be read" in refusal_of(method="fragility", library="absent.xml")


def nrml(version, body, attributes=""):
    return f"""<nrml xmlns="http://openquake.org/xmlns/nrml/{version}">
        <fragilityModel {attributes}><limitStates>slight complete</limitStates>{body}
        </fragilityModel></nrml>"""


CONTINUOUS_05 = nrml(
    0.5,
    """<fragilityFunction id="a" format="continuous" shape="logncdf">
    <imls imt="SA(0.3)" minIML="0.1" maxIML="1" noDamageLimit="0.05"/>
    <params ls="complete" mean="0.8" stddev="0.4"/><params ls="slight" mean="0.3" stddev="0.2"/>
    </fragilityFunction>""",
)
CONTINUOUS_04 = nrml(
    0.4,
    """<ffs noDamageLimit="0.4905" type="lognormal"><taxonomy>a</taxonomy>
    <IML IMT="SA(0.3)" minIML="0.981" maxIML="9.81" imlUnit="m/s^2"/>
    <ffc ls="slight"><params mean="2.943" stddev="1.962"/></ffc>
    <ffc ls="complete"><params mean="7.848" stddev="3.924"/></ffc></ffs>""",
    'format="continuous"',
)
DISCRETE_05 = nrml(
    0.5,
    """<fragilityFunction id="a" format="discrete">
    <imls imt="PGA" noDamageLimit="0.05">0.1 0.3</imls>
    <poes ls="slight">0.4 0.8</poes><poes ls="complete">0.1 0.3</poes></fragilityFunction>""",
)
DISCRETE_04 = nrml(
    0.4,
    """<ffs noDamageLimit="0.05"><taxonomy> a </taxonomy><IML IMT="PGA" imlUnit="g">0.1 0.3</IML>
    <ffd ls="slight"><poEs>0.4 0.8</poEs></ffd>
    <ffd ls="complete"><poEs>0.1 0.3</poEs></ffd></ffs>""",
    'format="discrete"',
)


@pytest.mark.parametrize("text", [CONTINUOUS_05, CONTINUOUS_04], ids=["0.5", "0.4"])
def test_continuous_nrml_has_arithmetic_moments_and_limits(tmp_path, text):
    curve = lognorm(np.sqrt(np.log(13 / 9)), scale=0.09 / np.sqrt(0.13))
    assert (curve.mean(), curve.std()) == pytest.approx((0.3, 0.2))
    town = library(tmp_path, text, "model.xml").survey(typology=["a"] * 4)
    found = exceedance(town.damage(sa03_g=np.array([0.04, 0.07, 0.4, 3])).probabilities)
    assert found[:, 0] == pytest.approx([0, *curve.cdf([0.1, 0.4, 1])])


@pytest.mark.parametrize(
    ("settings", "raised"),
    [
        ({}, [False, False]),
        ({"no_damage_below": {"SA(0.3)": 0.05}}, [False, True]),
        ({"no_damage_below": {}}, [True, True]),
    ],
)
def test_weak_shaking_is_raised_to_the_lowest_level_only_on_request(tmp_path, settings, raised):
    text = CONTINUOUS_05.replace(' noDamageLimit="0.05"', "")
    bench = library(tmp_path, text, "model.xml", **settings)
    town = bench.survey(typology=["a"] * 3)
    found = exceedance(town.damage(sa03_g=np.array([0.01, 0.07, 0.1])).probabilities)[:, 0]
    at_lowest = lognorm(np.sqrt(np.log(13 / 9)), scale=0.09 / np.sqrt(0.13)).cdf(0.1)
    assert found == pytest.approx(at_lowest * np.array([*raised, True]))
    assert any("is raised" in problem.message for problem in bench.problems) == any(raised)


@pytest.mark.parametrize("text", [DISCRETE_05, DISCRETE_04], ids=["0.5", "0.4"])
def test_discrete_nrml(tmp_path, text):
    town = library(tmp_path, text, "model.xml").survey(typology=["a"] * 4)
    found = exceedance(town.damage(pga_g=np.array([0.04, 0.075, 0.2, 3])).probabilities)
    assert found[:, 0] == pytest.approx([0, 0.2, 0.6, 0.8])
    assert found[:, -1] == pytest.approx([0, 0.05, 0.2, 0.3])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (DISCRETE_05.replace("0.4 0.8", "0.4"), "one probability for each level"),
        (DISCRETE_05.replace("0.4 0.8", "0.4 nan"), "not a number"),
        (DISCRETE_05.replace("0.1 0.3</imls", "0.3 0.1</imls"), "levels must rise"),
        (CONTINUOUS_05.replace('stddev="0.4"', 'stddev="0"'), "above 0"),
        (CONTINUOUS_05.replace("logncdf", "normal"), "shape"),
        (CONTINUOUS_04.replace("m/s^2", "ft"), "unit"),
        ("<nrml><vulnerabilityModel/></nrml>", "no damage states"),
    ],
)
def test_bad_nrml_is_refused(tmp_path, text, said):
    assert said in refusal_of(method="fragility", library=written(tmp_path, "model.xml", text))


def test_gems_544_functions(public_data):
    file = public_data / "gem_fragility" / "structural_fragility_all_database.xml"
    bench = Bench(method="fragility", library=str(file))
    assert len(bench.method.typologies) == 544
    town = bench.survey(typology=["CR_LDUAL-DUH_H1", "CR_LFINF-DUM_H4"])
    found = town.damage(**dict.fromkeys(bench.method.measures, 0.917925)).probabilities
    assert exceedance(found)[0, 0] == pytest.approx(0.246035)
    assert list(bench.tables.get("hazus_collapse")["type"].iloc[town.stock.structure]) == [
        "C2L",
        "C3M",
    ]
