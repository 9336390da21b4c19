"""A real scheduler and two workers, each a process of its own, on loopback."""

import os
import socket

import pandas as pd
import pytest
from distributed import Client, LocalCluster

import zilzal
from helpers.annual_towns import ONE_RUPTURE
from helpers.systems import KILL
from helpers.towns import MOTION, RUPTURE, inventory, layer, write_town
from zilzal.engine.progress import Progress
from zilzal.engine.request import make_request
from zilzal.engine.run import run


@pytest.fixture
def client():
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        worker_dashboard_address="127.0.0.1:0",
    )
    with cluster, Client(cluster, set_as_default=False) as connected:
        yield connected


class KillAWorker(Progress):
    def __init__(self, pid):
        self.pid = pid

    def step(self, stage, done, total):
        if stage == "Computing damage" and done == 3:
            os.kill(self.pid, KILL)


def test_a_cluster_gives_the_results_of_one_process_even_when_a_worker_dies(
    tmp_path, monkeypatch, client
):
    monkeypatch.setattr("zilzal.engine.inventory.CHUNK_ROWS", 50)
    works = '[[retrofits]]\nid = "r"\nreplace = { M2_L = "M7_L" }\ncost_per_m2 = 9\nbudget = 9e3'
    settings = "[ground_motion]\nfields = 3"
    study = write_town(tmp_path, inventory(500), settings, RUPTURE + MOTION + works)
    alone = zilzal.run(study, tmp_path / "alone", maps=False, jobs=1)
    address = client.scheduler.address

    assert zilzal.run(study, tmp_path / "cluster", maps=False, scheduler=address) == alone
    executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(executed.values()) == 20

    victim = next(iter(client.run(os.getpid).values()))
    request = make_request(study, tmp_path / "killed", 1, maps=False, scheduler=address)
    assert run(request, KillAWorker(victim)).summary == alone
    assert victim not in client.run(os.getpid, on_error="ignore").values()
    for name in ("buildings_near", "branches", "retrofits"):
        expected = layer(tmp_path / "alone", name)
        pd.testing.assert_frame_equal(layer(tmp_path / "killed", name), expected, check_exact=True)


def test_an_address_with_no_scheduler_is_a_clear_error(tmp_path, monkeypatch):
    monkeypatch.setattr("zilzal.engine.executors.CONNECT_SECONDS", 1)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(zilzal.InputError, match="no Dask scheduler answers"):
            zilzal.run(write_town(tmp_path), tmp_path / "out", maps=False, scheduler=address)


def test_workers_get_imported_fields(tmp_path, monkeypatch, client):
    monkeypatch.setattr("zilzal.engine.inventory.CHUNK_ROWS", 50)
    (tmp_path / "mesh.csv").write_text("site_id,lon,lat\n0,2.825,36.465\n1,2.845,36.465\n")
    (tmp_path / "gmf.csv").write_text(
        "sid,eid,gmv_SA(0.3),gmv_SA(1.0)\n0,0,0.4,0.2\n1,0,0.6,0.3\n0,1,0.9,0.5\n"
    )
    scenario = '[[scenarios]]\nid = "theirs"\ngmfs = { path = "gmf.csv", sites = "mesh.csv" }'
    study = write_town(tmp_path, inventory(150), "", scenario)
    alone = zilzal.run(study, tmp_path / "alone", maps=False, jobs=1)
    address = client.scheduler.address
    assert zilzal.run(study, tmp_path / "cluster", maps=False, scheduler=address) == alone


@pytest.mark.parametrize("sources", ["", 'sources = "sources.xml"'])
def test_a_cluster_gives_the_annual_risk_of_one_process(tmp_path, monkeypatch, client, sources):
    monkeypatch.setattr("zilzal.engine.inventory.CHUNK_ROWS", 25)
    works = '[[retrofits]]\nid = "r"\nreplace = { M2_L = "M7_L" }\ncost_per_m2 = 9\nbudget = 9e3'
    settings = f'[ground_motion]\nmodels = "boore2014"\n[annual]\nevents = 100\n{sources}'
    settings += '\n[damage]\nperformance_point = "n2"'
    study = write_town(tmp_path, None, settings, f"{RUPTURE}annual_rate = 0.01\n{works}")
    (tmp_path / "sources.xml").write_text(ONE_RUPTURE)
    alone = zilzal.run(study, tmp_path / "alone", maps=False, jobs=1)
    address = client.scheduler.address
    assert zilzal.run(study, tmp_path / "cluster", maps=False, scheduler=address) == alone
    executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(executed.values()) > 2 * 3  # Each chunk in the scenario and in the year.
    for name in ("annual_buildings", "annual_hazard", "annual_return_periods", "retrofits"):
        expected = layer(tmp_path / "alone", name)
        pd.testing.assert_frame_equal(layer(tmp_path / "cluster", name), expected, check_exact=True)
