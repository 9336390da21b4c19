"""Ground types of the building codes, from Vs30 alone."""

import numpy as np
import pandas as pd

from zilzal.base.arrays import Floats


def site_classes(vs30: Floats) -> dict[str, pd.Categorical]:
    """The class of each Vs30, in m/s; null where that is NaN.

    RPA 99 version 2003: S1 from 800, S2 from 400, S3 from 200, S4 below.
    RPA 2024: S1 above 800, S2 from 360, S3 from 180, S4 below.
    Eurocode 8 (EN 1998-1:2004): A above 800, B from 360, C from 180, D below. Its types E, S1 and
    S2 need a soil profile and are never given.
    """
    softer = {
        "site_class_rpa": (["S1", "S2", "S3", "S4"], [vs30 < 800, vs30 < 400, vs30 < 200]),
        "site_class_rpa2024": (["S1", "S2", "S3", "S4"], [vs30 <= 800, vs30 < 360, vs30 < 180]),
        "site_class_ec8": (["A", "B", "C", "D"], [vs30 <= 800, vs30 < 360, vs30 < 180]),
    }
    return {
        column: pd.Categorical.from_codes(np.where(np.isnan(vs30), -1, sum(steps)), labels)
        for column, (labels, steps) in softer.items()
    }
