"""Recompute the tables and plots of the validation pages, and the README's headline."""

import argparse
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from validation import (
    annual_algeria,
    assumed_blida,
    boumerdes_shaking,
    inspections,
    paper_blida,
    paper_surveys,
)
from validation.hindcasts import benchmark
from validation.hindcasts.algeria import Algeria
from validation.hindcasts.constants import Constants
from validation.hindcasts.fit import Hindcasts
from validation.page import filled
from validation.private import table_path

ROOT = Path(__file__).parents[1]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    parser.add_argument("data", help="the folder of public data; empty for the papers alone")
    parser.add_argument("--refit", action="store_true", help="write the fitted model tables first")
    parser.add_argument(
        "--algeria",
        action="store_true",
        help="only Algeria's earthquakes and its factor, with the other constants as they stand",
    )
    parser.add_argument(
        "--annual", action="store_true", help="only the source zones, over the whole country"
    )
    arguments = parser.parse_args()
    data = Path(arguments.data).resolve() if arguments.data else None
    needs_data = data or arguments.refit or arguments.algeria or arguments.annual
    if needs_data and not Path(data or "", "hindcasts").is_dir():
        parser.error("ZILZAL_DATA must hold hindcasts/: see docs/science/validation.md")
    if data and arguments.annual:
        _write("docs/science/annual-algeria.md", annual_algeria.sections(data))
        return
    if data and arguments.algeria:
        _algeria_alone(Algeria(data), arguments.refit)
        return
    if data:
        print(benchmark.__doc__, flush=True)
        cases = Hindcasts(data)
        errors = {"measured_errors": cases.measured_errors()}
        _compare_tables(cases.constants().tables() | errors, arguments.refit)
        blocks = benchmark.sections(cases, ROOT / "docs/images")
        _write("README.md", {"trust-headline": blocks.pop("trust-headline")})
        _write("docs/science/validation.md", blocks | boumerdes_shaking.sections(data))
        _write("docs/tasks/inspections.md", inspections.sections(data))
        _write("docs/science/annual-algeria.md", annual_algeria.sections(data))
    else:
        print("The hindcasts are not run: make validate ZILZAL_DATA=folder")
    _write("docs/science/papers.md", paper_blida.sections() | paper_surveys.sections())
    _write("docs/tasks/assumed.md", assumed_blida.sections())


def _algeria_alone(algeria: Algeria, refit: bool) -> None:
    before = Constants.built_in()
    constants = algeria.fitted(before)
    _compare_tables(constants.tables(), refit)
    _write("docs/science/validation.md", algeria.sections(constants))
    if constants != before:
        print("The factor moved, and three of the 20 tolls are Algerian: run `make calibrate`")


def _compare_tables(fitted: Mapping[str, pd.DataFrame], write: bool) -> None:
    for name, table in fitted.items():
        path, text = table_path(name), table.to_csv(index=False, lineterminator="\n")
        if write:
            path.write_text(text, encoding="utf-8")
        elif path.read_text(encoding="utf-8") != text:
            raise SystemExit(f"{path.name} is not what the fit gives today: run `make calibrate`")


def _write(name: str, blocks: dict[str, str]) -> None:
    page = ROOT / name
    before = page.read_text(encoding="utf-8")
    page.write_text(after := filled(before, blocks), encoding="utf-8")
    print(f"{name}: {'no figure changed' if after == before else 'changed; reread its text'}")


if __name__ == "__main__":
    main()
