"""A source of one rupture, of rate nu, gives nu times the scenario of that rupture."""

import pytest

from helpers.annual_towns import METHODS, ONE_RUPTURE, results_of
from zilzal.inputs.model_tables import ModelTables
from zilzal.inputs.source_models.loader import load_ruptures
from zilzal.messages.problems import Problems
from zilzal.study.annual import Annual

RATE = 0.002
SAME = {"loss": "loss", "deaths": "deaths_24h", "collapsed": "collapsed", "homeless": "homeless"}


def assert_rate_times_scenario(folder, method, within, **settings):
    sources = folder / "sources.xml"
    sources.write_text(ONE_RUPTURE)
    town = (2, 36, 3, 37)
    one = load_ruptures(Annual(sources=sources), town, 200, ModelTables(), Problems()).rupture(0)
    corners = [*one.strips[0].top.tolist(), *one.strips[0].bottom.tolist()[::-1]]
    rupture = {"magnitude": 6.8, "rake": 90, "hypocentre": one.hypocentre, "corners": corners}
    settings |= {
        "annual": {"sources": sources.name},
        "scenarios": [{"id": "q", "rupture": rupture}],
    }
    results = results_of(folder, method, **settings)
    for annual, figure in SAME.items():
        expected = RATE * results.scenarios[0].summary[figure]
        assert expected > 0
        assert results.annual.summary[f"annual_{annual}"] == pytest.approx(expected, rel=within)


@pytest.mark.parametrize("method", ["capacity", "macroseismic", "urm"])
def test_with_the_scatter_of_the_calibration(tmp_path, method):
    assert_rate_times_scenario(tmp_path, method, 0.02)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_with_the_scatter_of_many_fields(tmp_path, method):
    # Far from the truncation, where a sampled field cuts its two residuals apart.
    fields = {"fields": 1000, "spatial_correlation": "none", "truncation": 5}
    shaking = {"models": "akkar2014_rjb"} | fields
    assert_rate_times_scenario(tmp_path, method, 0.04, calibrated=False, ground_motion=shaking)
