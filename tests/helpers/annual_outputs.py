"""Little towns with annual risk, for the tests of its outputs."""

from helpers.screen_towns import RETROFIT
from helpers.towns import RUPTURE, edit, inventory, write_town

RATE = 0.002
RATED = f"{RUPTURE}annual_rate = {RATE}\n"
INDICATIVE = """
[annual]
sources = "algeria"
area_spacing_km = 40
magnitude_step = 0.5
events = 100
"""
CAVEAT = "good to a factor of two at best"


def annual_town(folder, earthquakes, settings="", buildings=None):
    """With a retrofit. Building b0 is unassessed."""
    buildings = inventory(24) if buildings is None else buildings
    buildings.loc[0, "typology"] = "TP"
    study = write_town(
        folder, buildings, f'unassessed = ["TP"]\n{settings}', earthquakes + RETROFIT
    )
    edit(study, "format = 1", "format = 2")
    return study
