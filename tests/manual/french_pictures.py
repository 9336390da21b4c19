"""Remakes the French guide's pictures from real runs. It needs QGIS.

.venv/bin/python -m tests.manual.french_pictures
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import tomlkit
from PIL import Image
from tests.helpers.qgis_desktop import in_desktop
from tests.manual.picture_files import pdf_page, save_with_palette

ROOT = Path(__file__).parents[2]
WIDTH_PX = 1100
BLIDA_NOTE = (
    "Exemple, sans valeur opérationnelle. Secteurs, bâtiments et position des failles sont "
    "reconstitués d’après les totaux de Bellalem et al. (2024) ; rues, hôpitaux, écoles et espaces "
    "libres sont inventés ; valeurs et coûts sont fictifs ; Akkar 2014 remplace Laouami 2018."
)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        blida, quake = run_blida(folder), run_quake(folder)
        pictures = {
            "situation": pdf_page(blida / "brief.pdf", WIDTH_PX),
            "plan": pdf_page(blida / "brief.pdf", WIDTH_PX, number=1),
            "carte": pdf_page(blida / "maps/BL_unusable_rate.pdf", WIDTH_PX),
            "bulletin": pdf_page(quake / "bulletin.pdf", WIDTH_PX),
            "formulaire": form(folder),
        }
        for name, picture in pictures.items():
            save_with_palette(picture, ROOT / f"docs/images/fr/{name}.png")


def run_blida(folder):
    """The example's first scenario alone, with its name and note in French."""
    zilzal(folder, "example", "blida", "blida")
    path = folder / "blida/study.toml"
    study = tomlkit.parse(path.read_bytes()).unwrap()
    study |= {"name": "Centre-ville de Blida", "note": BLIDA_NOTE}
    study |= {"scenarios": study["scenarios"][:1], "retrofits": []}
    path.write_text(tomlkit.dumps(study), encoding="utf-8")
    zilzal(folder, "run", path, "--lang", "fr")
    return folder / "outputs/blida"


def run_quake(folder):
    """An invented earthquake, whose sheet says so under its title."""
    announced = ("--mw", "5.9", "--place", "15 km au nord-est de Béjaïa", "--time", "05:30")
    zilzal(folder, "quake", "seisme", *announced, "--lang", "fr", "--no-maps")
    path = folder / "seisme/study.toml"
    study = tomlkit.parse(path.read_bytes()).unwrap()
    study["bulletin"]["agency"] = "EXERCICE, séisme fictif"
    path.write_text(tomlkit.dumps(study), encoding="utf-8")
    zilzal(folder, "run", path, "--lang", "fr")
    return folder / "outputs/seisme"


def form(folder):
    zilzal(folder, "example", "tutorial", "ma_ville")
    zilzal(folder, "qgis-plugin", "zilzal.zip")
    shutil.copy(ROOT / "tests/helpers/inside_qgis/qgis_user.py", folder)
    script = shutil.copy(Path(__file__).with_name("french_form.py"), folder)
    seen = in_desktop(folder, script, lang="fr")
    assert seen["picture"] is True, seen
    return Image.open(folder / "form.png")


def zilzal(folder, *words):
    subprocess.run([sys.executable, "-m", "zilzal", *words], cwd=folder, check=True)


if __name__ == "__main__":
    main()
