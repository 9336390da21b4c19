"""The usual headings of each role in the inventory's tables."""

from collections.abc import Iterable

from zilzal.base.matching import is_opposite
from zilzal.files.tables.headings import SPELLINGS, bare

BUILDING_HEADINGS = SPELLINGS["buildings"]
GEOUNIT_HEADINGS = SPELLINGS["geounits"]


def opposite_role(heading: str, roles: Iterable[str]) -> str | None:
    """The role of which a heading says the opposite, as `plan_regularity` does."""
    for role in roles:
        spellings = (role, *BUILDING_HEADINGS.get(role, ()))
        # In `no_floors`, "no" is short for number.
        if role != "floors" and any(is_opposite(bare(heading), name) for name in spellings):
            return role
    return None
