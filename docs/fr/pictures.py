"""Remake the French guide's pictures from real runs: `python docs/fr/pictures.py`.

It needs the test tools, and takes a minute or two. The runs are left in outputs/french_guide.
"""

import shutil
import subprocess
import sys
from pathlib import Path

import pypdfium2
import tomlkit
from PIL import Image

ROOT = Path(__file__).parents[2]
RUNS = ROOT / "outputs/french_guide"
PICTURES = ROOT / "docs/images/fr"
WIDTH_PX = 1100
BLIDA_NOTE = (
    "Exemple, sans valeur opérationnelle. Secteurs, bâtiments et position des failles sont "
    "reconstitués d’après les totaux de Bellalem et al. (2024) ; rues, hôpitaux, écoles et espaces "
    "libres sont inventés ; valeurs et coûts sont fictifs ; Akkar 2014 remplace Laouami 2018."
)


def main() -> None:
    shutil.rmtree(RUNS, ignore_errors=True)
    RUNS.mkdir(parents=True)
    blida, quake = run_blida(), run_quake()
    save_page(blida / "brief.pdf", 0, "situation.png")
    save_page(blida / "brief.pdf", 1, "plan.png")
    save_page(blida / "maps/BL_unusable_rate.pdf", 0, "carte.png")
    save_page(quake / "bulletin.pdf", 0, "bulletin.png")


def run_blida() -> Path:
    """The example's first scenario alone, with its name and note in French."""
    zilzal("example", "blida", "blida")
    path = RUNS / "blida/study.toml"
    study = tomlkit.parse(path.read_bytes()).unwrap()
    study |= {"name": "Centre-ville de Blida", "note": BLIDA_NOTE}
    study |= {"scenarios": study["scenarios"][:1], "retrofits": []}
    path.write_text(tomlkit.dumps(study), encoding="utf-8")
    zilzal("run", "blida/study.toml", "--lang", "fr")
    return RUNS / "outputs/blida"


def run_quake() -> Path:
    """An invented earthquake, whose sheet says so under its title."""
    where = ("--place", "15 km au nord-est de Béjaïa")
    zilzal("quake", "seisme", "--mw", "5.9", *where, "--time", "05:30", "--lang", "fr", "--no-maps")
    path = RUNS / "seisme/study.toml"
    study = tomlkit.parse(path.read_bytes()).unwrap()
    study["bulletin"]["agency"] = "EXERCICE, séisme fictif"
    path.write_text(tomlkit.dumps(study), encoding="utf-8")
    zilzal("run", "seisme/study.toml", "--lang", "fr")
    return RUNS / "outputs/seisme"


def zilzal(*words: str) -> None:
    subprocess.run([sys.executable, "-m", "zilzal", *words], cwd=RUNS, check=True)


def save_page(pdf: Path, number: int, name: str) -> None:
    page = pypdfium2.PdfDocument(pdf)[number]
    picture = page.render(scale=WIDTH_PX / page.get_width()).to_pil().convert("RGB")
    palette = picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    palette.save(PICTURES / name, optimize=True)


if __name__ == "__main__":
    main()
