"""A run that cannot go on ends in one plain line."""

import json
import subprocess
import sys
import time

import pytest

from helpers.systems import KILL
from helpers.towns import inventory, write_town

RUN = """
import os, signal, sys
from zilzal.commands import cli
from zilzal.engine import executors, inventory, progress
signal.signal(signal.SIGINT, signal.default_int_handler)
{setting}
cli.main()
"""
INTERRUPT_IN_GDAL = """
import pyogrio, pyarrow as pa
write = pyogrio.write_arrow
def interrupted(stream, *arguments, **options):
    def batches():
        signal.raise_signal(signal.SIGINT)
        yield from stream
    write(pa.RecordBatchReader.from_batches(stream.schema, batches()), *arguments, **options)
pyogrio.write_arrow = interrupted
"""
KILL_MIDWAY = """
inventory.CHUNK_ROWS, executors.WORKER_SECONDS, executors.CONNECT_SECONDS = 20, 5, 3
counted = progress.Progress.counted
def killing(*arguments):
    for result in counted(*arguments):
        os.kill({pid}, {how})
        yield result
progress.Progress.counted = killing
"""


def stopped(tmp_path, setting, *options):
    study, script = write_town(tmp_path, inventory(200)), RUN.format(setting=setting)
    arguments = ["run", study, "--out", tmp_path / "out", "--no-maps", "--jobs", "1", *options]
    line = [sys.executable, "-c", script, *arguments]
    finished = subprocess.run(line, capture_output=True, encoding="utf-8", timeout=120)
    assert finished.returncode == 1, finished.stderr
    waits = [line for line in finished.stdout.splitlines() if "waiting" in line]
    return waits + finished.stderr.splitlines()


def test_ctrl_c_while_the_geopackage_is_written(tmp_path):
    assert stopped(tmp_path, INTERRUPT_IN_GDAL) == ["Stopped: interrupted."]


@pytest.fixture
def cluster(tmp_path):
    file = tmp_path / "scheduler.json"
    shared = ["--host", "127.0.0.1", "--scheduler-file", file, "--no-dashboard"]
    shared += ["--dashboard-address", "127.0.0.1:0"]
    own = {"scheduler": ["--port", "0"], "worker": ["--no-nanny", "--nthreads", "1"]}
    processes = {
        role: subprocess.Popen(
            [sys.executable, "-m", f"distributed.cli.dask_{role}", *shared, *options],
            stderr=subprocess.DEVNULL,
        )
        for role, options in own.items()
    }
    try:
        while not (file.exists() and file.read_text().endswith("}")):
            assert processes["scheduler"].poll() is None
            time.sleep(0.1)
        yield json.loads(file.read_text())["address"], processes
    finally:
        for process in processes.values():
            process.kill()
            process.wait()


@pytest.mark.parametrize("victim", ["worker", "scheduler"])
def test_a_cluster_that_is_lost(tmp_path, cluster, victim):
    address, processes = cluster
    setting = KILL_MIDWAY.format(pid=processes[victim].pid, how=int(KILL))
    *waits, last = stopped(tmp_path, setting, "--scheduler", address)
    assert set(waits) <= {"The cluster has no worker: waiting up to 5 s for one."}
    if victim == "worker":
        assert waits
        assert last == "Stopped: the cluster has had no worker for 5 s."
    else:
        assert last == f"Stopped: the Dask scheduler at {address} no longer answers."
