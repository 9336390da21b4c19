"""Write the layers of the five examples, and the blank survey sheets, again."""

import argparse
from pathlib import Path

from validation.reconstruct.blida.fit import fitted_mix
from validation.reconstruct.blida.layers import MIX_FILE
from validation.reconstruct.sheets import write_sheets
from validation.reconstruct.towns import TOWNS
from validation.runs import LAYERS


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m validation.reconstruct", description=__doc__)
    parser.add_argument("--out", type=Path, default=LAYERS, help="by default, layers/")
    parser.add_argument("--refit", action="store_true", help="fit Blida's typology mix first")
    arguments = parser.parse_args()
    if arguments.refit:
        fitted_mix().to_csv(MIX_FILE, lineterminator="\n")
    for town, files in TOWNS.items():
        folder = arguments.out / town
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in files().items():
            (folder / name).write_bytes(text.encode())
            print(folder / name)
    write_sheets(arguments.out / "survey_sheets")


if __name__ == "__main__":
    main()
