"""Every example's layers."""

from collections.abc import Callable

from validation.reconstruct import belouizdad, boumerdes, chlef, mostaganem, tutorial
from validation.reconstruct.blida import layers as blida

TOWNS: dict[str, Callable[[], dict[str, str]]] = {
    "blida": blida.files,
    "chlef": chlef.files,
    "mostaganem": mostaganem.files,
    "belouizdad": belouizdad.files,
    "boumerdes": boumerdes.files,
    # These two are cut from the files of Blida, so they come after it.
    "tutorial": tutorial.first_files,
    "tutorial_survey": tutorial.later_files,
}
"""A folder of `layers/`, and what gives the text of its files by name."""
