"""Run the benchmarks, and print them as a Markdown table."""

import argparse
import os
import tempfile
from pathlib import Path

from benchmarks.cases import CASES


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"any of {', '.join(CASES)}; by default all")
    parser.add_argument("--data", type=Path, default=os.environ.get("ZILZAL_DATA") or None)
    parser.add_argument("--peer-jobs", type=Path, help="oq_peer.py, which writes OpenQuake jobs")
    parser.add_argument("--oq", type=Path, help="OpenQuake's `oq` command, to time it too")
    parser.add_argument("--released", type=Path, help="a checkout of a release, to time it too")
    parser.add_argument(
        "--rounds", type=int, default=5, metavar="N", help="runs behind each median; by default 5"
    )
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    if unknown := set(options.cases) - set(CASES):
        parser.error(f"no such case: {', '.join(unknown)}")
    if options.data and not options.peer_jobs:
        options.peer_jobs = options.data.resolve().parent / "reference/oq_peer.py"
    print("| Work | Measured |\n| --- | --- |")
    for name in options.cases or CASES:
        with tempfile.TemporaryDirectory() as work:
            for what, measured in CASES[name](Path(work, name), options):
                print(f"| {what} | {measured} |", flush=True)


if __name__ == "__main__":
    main()
