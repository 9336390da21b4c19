"""The benchmark cases. Each yields (what was done, what it took)."""

import argparse
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import synthetic
from benchmarks.measure import ZILZAL, Measurement, measure

Rows = Iterator[tuple[str, object]]
ROOT = Path(__file__).parents[1]


def _run(study: Path, *options: str) -> Measurement:
    out = study.with_name("out")
    shutil.rmtree(out, ignore_errors=True)
    return measure([ZILZAL, "run", study, "--out", out, *options])


def _released_run(checkout: Path, study: Path, out: Path, *options: str) -> Measurement:
    """Another checkout's code, with this one's libraries."""
    shutil.rmtree(out, ignore_errors=True)
    measure([sys.executable, "-m", "compileall", "-q", checkout / "pipeline"])
    command = [sys.executable, "-m", "zilzal", "run", study, "--out", out, *options]
    return measure(command, checkout / "pipeline")


def _median(runs: list[Measurement]) -> Measurement:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def _ratios(runs: list[Measurement], others: list[Measurement]) -> str:
    found = [run.seconds / other.seconds for run, other in zip(runs, others, strict=True)]
    return f"{np.median(found):.2f}, from {min(found):.2f} to {max(found):.2f}"


def blida(work: Path, options: argparse.Namespace) -> Rows:
    measure([ZILZAL, "example", "blida", work])
    study = work / "study.toml"
    make = ["make", "-C", ROOT, f"STUDY={study}", f"OUT={work / 'out'}", "ARGS="]
    buildings = pd.read_csv(file := work / "buildings.csv", dtype=str)
    edited = buildings.copy()
    edited.loc[0, "residents"] = str(int(buildings.loc[0, "residents"]) + 3)
    firsts, edits, released = [], [], []
    # In turns, since a shared machine's speed changes from one minute to the next.
    for _ in range(options.rounds):
        if options.released:
            example = options.released.resolve() / "layers/blida/study.toml"
            released.append(_released_run(options.released, example, work / "released"))
        buildings.to_csv(file, index=False)
        firsts.append(_run(study))
        edited.to_csv(file, index=False)
        edits.append(measure(make))
    yield f"Blida, first run: the median of {options.rounds}", _median(firsts)
    yield "Blida, one building's residents changed", _median(edits)
    yield "That over the first run before it (at most 0.50)", _ratios(edits, firsts)
    if released:
        yield "The released Blida, first run", _median(released)
        yield "A first run over that", _ratios(firsts, released)
    yield "`make` with nothing changed", f"{measure(make).seconds:.2f} s"
    yield "`zilzal --help`", f"{measure([ZILZAL, '--help']).seconds:.2f} s"
    measure([ZILZAL, "run", study, "--out", work / "forced", "--force"])
    found = (path.relative_to(work / "forced") for path in work.glob("forced/**/*.p[nd][gf]"))
    drawn = [path for path in found if not path.parts[0].startswith(".")]
    differing = [
        name
        for name in [*drawn, Path("summary.json")]
        if (work / "out" / name).read_bytes() != (work / "forced" / name).read_bytes()
    ]
    yield f"Of its figures and {len(drawn)} pictures, unlike a forced run's", len(differing)


def million(work: Path, _: argparse.Namespace) -> Rows:
    study = synthetic.town(work, 1_000_000)
    ours = _run(study, "--no-maps")
    files = [
        work / "buildings.csv",
        work / "out/results.gpkg",
        "buildings_M71",
        work / "floor.gpkg",
    ]
    floor = measure([sys.executable, "-m", "benchmarks.floor", *files], ROOT)
    yield "1,000,000 buildings, nine branches", ours
    yield "The floor: reading and writing alone", floor
    yield "Ours over the floor", f"{ours.seconds / floor.seconds:.2f}"


def fields(work: Path, options: argparse.Namespace) -> Rows:
    study = synthetic.town(work, 100_000, fields=100)
    older = study.with_name("released.toml")
    older.write_text(study.read_text().replace("overrule", "# overrule"))
    ours, released = [], []
    for _ in range(options.rounds):
        ours.append(_run(study, "--no-maps"))
        if options.released:
            released.append(_released_run(options.released, older, work / "released", "--no-maps"))
    what = "100,000 buildings, nine branches of 100 correlated fields"
    yield f"{what}: the median of {options.rounds}", _median(ours)
    if released:
        yield "The release", _median(released)
        yield "Ours over that (at most 0.50)", _ratios(ours, released)


def annual(work: Path, _: argparse.Namespace) -> Rows:
    found = _run(synthetic.annual_town(work, 100_000), "--no-maps")
    yield "Annual risk of 100,000 buildings, nine branches, no maps (at most 60 s, 1 GB)", found


def inspections(work: Path, _: argparse.Namespace) -> Rows:
    study = synthetic.town(work, 500_000)
    random = np.random.default_rng(3)
    seen = {
        "id": random.choice(500_000, 50_000, replace=False) + 1,
        "grade": random.binomial(4, 0.3, 50_000),
        "chosen": random.choice(["random", "area", "requested"], 50_000),
    }
    pd.DataFrame(seen).to_csv(work / "inspections.csv", index=False)
    study.write_text(study.read_text() + 'inspections = "inspections.csv"\n')
    yield "50,000 inspections among 500,000 buildings, no maps", _run(study, "--no-maps")


def streets(work: Path, _: argparse.Namespace) -> Rows:
    added = []
    for blocks, limit in ((100, " (at most 15 s, 0.50 GB)"), (316, "")):
        study = synthetic.street_town(work / str(blocks), blocks)
        without = _run(study, "--no-maps")
        study.write_text(study.read_text() + synthetic.ROADS)
        found = _run(study, "--no-maps")
        more = Measurement(found.seconds - without.seconds, found.gigabytes - without.gigabytes, "")
        added.append(more)
        town = f"{10 * blocks**2:,} footprints and {2 * blocks**2:,} stretches"
        yield f"What streets add to a scenario: {town}{limit}", more
    growth = added[1].seconds / added[0].seconds
    yield "Ten times the town, times the time added (at most 12)", f"{growth:.1f}"


def country(work: Path, options: argparse.Namespace) -> Rows:
    if options.data is None:
        yield "The country", "skipped: set ZILZAL_DATA"
        return
    seconds = []
    for size in (700_000, 7_000_000):
        communes = options.data / "algeria_admin/communes.geojson"
        found = _run(synthetic.country(work / str(size), size, communes))
        seconds.append(found.seconds)
        yield f"{size:,} buildings on the communes, Parquet, maps", found
    yield "Ten times the buildings, times the time", f"{seconds[1] / seconds[0]:.1f}"


def quake(work: Path, options: argparse.Namespace) -> Rows:
    """Boumerdès, each time in a new folder, and with no network where Linux allows that."""
    offline = ["unshare", "--map-root-user", "--net"]
    if not shutil.which("unshare") or subprocess.run([*offline, "true"], check=False).returncode:
        offline = []
    event = ["--mw", 6.8, "--lon", 3.65, "--lat", 36.83, "--time", "2003-05-21T19:44"]
    runs = []
    for number in range(options.rounds):
        out = work / f"out-{number}"
        command = [*offline, ZILZAL, "quake", work / str(number), *event, "--out", out]
        runs.append(measure(command, until=out / "bulletin.pdf"))
    sheet = _median([run.until or run for run in runs])
    yield f"Boumerdès, to the sheet: the median of {options.rounds} (at most 10 s, 0.60 GB)", sheet
    yield "The whole command", _median(runs)
    yield "The network", "cut off" if offline else "not cut off: `unshare` is not allowed here"


def peer(work: Path, options: argparse.Namespace) -> Rows:
    """Ours always shakes every building, whatever the peer was allowed."""
    if not (options.peer_jobs and options.peer_jobs.is_file()):
        yield "OpenQuake jobs", "skipped: give --peer-jobs"
        return
    for size, grids_m in ((100_000, (0, 1000)), (1_000_000, (1000,))):
        for grid_m in {0, *grids_m}:
            job = work / f"job-{size}-{grid_m}"
            measure([sys.executable, options.peer_jobs, "make", job, size, "--grid-m", grid_m])
        folder = work / f"study-{size}"
        imported = measure([ZILZAL, "import-openquake", work / f"job-{size}-0/job.ini", folder])
        yield f"Importing the job of {size:,}", imported
        study = folder / "study.toml"
        yield f"Zilzal, {size:,}, GeoPackage", _run(study, "--no-maps")
        study.write_text(study.read_text().replace("[outputs]", '[outputs]\nbuildings = "parquet"'))
        yield f"Zilzal, {size:,}, Parquet", _run(study, "--no-maps")
        for grid_m in grids_m if options.oq else ():
            where = "on a 1 km grid" if grid_m else "at every building"
            yield (
                f"OpenQuake, {size:,}, {where}",
                _openquake(options.oq, work / f"job-{size}-{grid_m}"),
            )


def peer_annual(work: Path, options: argparse.Namespace) -> Rows:
    """Both give a hazard curve at every building. The job has no figures by return period."""
    job = synthetic.classical_job(work / "job", 1000)
    imported = measure([ZILZAL, "import-openquake", job, work / "study"])
    yield "Importing a classical_damage job of 1,000 buildings", imported
    whole, alike = work / "study/study.toml", work / "study/alike.toml"
    alike.write_text(whole.read_text().replace("[annual]", "[annual]\nevents = 0"))
    ours = {}
    for what, study in (("with `events = 0`", alike), ("with the bad years too", whole)):
        ours[what] = _median([_run(study, "--no-maps") for _ in range(options.rounds)])
        yield f"Zilzal, {what}: the median of {options.rounds}", ours[what]
    if not options.oq:
        yield "OpenQuake", "skipped: give --oq"
        return
    theirs = _openquake(options.oq, job.parent)
    yield "OpenQuake", theirs
    for what, run in ours.items():
        yield f"Times faster, {what} (at least 30)", f"{theirs.seconds / run.seconds:.0f}"


def _openquake(oq: Path, job: Path) -> Measurement:
    """The engine listens on every interface, so it gets a network that has only loopback."""
    script = 'ip link set lo up && CI=1 HOME="$PWD" "$0" engine --run job.ini --exports csv'
    return measure(["unshare", "-n", "sh", "-c", script, oq.absolute()], job)


CASES: dict[str, Callable[[Path, argparse.Namespace], Rows]] = {
    case.__name__: case
    for case in (
        blida,
        million,
        fields,
        annual,
        inspections,
        streets,
        country,
        quake,
        peer,
        peer_annual,
    )
}
