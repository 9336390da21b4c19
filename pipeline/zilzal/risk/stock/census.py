"""The buildings and residents of each geounit, by typology, period, height and material."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa

from zilzal.base.arrays import Floats
from zilzal.damage.method import DamageMethod
from zilzal.inputs.inventory.facts import Facts
from zilzal.risk.stock import traits
from zilzal.risk.typology_split import Parts
from zilzal.study.damage import DamageSettings

_KIND = ["unit", "label", "assumed", "period", "height", "material"]


def stock_table(
    chunks: Iterable[pa.Table], facts: Facts, damage: DamageSettings, method: DamageMethod
) -> pd.DataFrame:
    """`Results.stock`. What the survey does not say of a building, its typology may."""
    kinds = None
    for rows in map(_kinds, chunks):
        kinds = pd.concat([kinds, rows]).groupby(_KIND, sort=False).sum(min_count=1).reset_index()
    assert kinds is not None
    parts = Parts.split(kinds["label"].to_numpy(), facts.mixes)
    kinds = kinds.take(parts.row)
    implied = {
        "typology": parts.names,
        "period": [""] * len(parts.names),
        "height": [traits.implied_height(name, damage) for name in parts.names],
        "material": [traits.implied_material(name, damage, method) for name in parts.names],
    }
    units, buildings = kinds["unit"].to_numpy(), kinds["buildings"].to_numpy() * parts.share
    tables = []
    for trait, names in implied.items():
        classes = pd.Index(traits.CLASSES.get(trait, parts.names))
        surveyed = kinds[trait].to_numpy() if trait in kinds else np.full(len(kinds), -1)
        found = np.where(surveyed < 0, classes.get_indexer(names)[parts.typology], surveyed)
        is_assumed = kinds["assumed"].to_numpy() & (surveyed < 0) & (found >= 0)
        amounts = {
            "buildings": buildings,
            "buildings_assumed": buildings * is_assumed,
            "residents": kinds["residents"].to_numpy() * parts.share,
        }
        table = pd.DataFrame(amounts).groupby([units, found]).sum(min_count=1)
        unit, number = (table.index.get_level_values(level).to_numpy() for level in (0, 1))
        keys = {
            "geounit": np.array(facts.units)[unit],
            "trait": trait,
            "class": np.array([*classes, traits.UNKNOWN])[number],
        }
        tables.append(pd.concat([pd.DataFrame(keys), table.reset_index(drop=True)], axis=1))
    return pd.concat(tables, ignore_index=True)


def _kinds(chunk: pa.Table) -> pd.DataFrame:
    """The kind of each of a chunk's rows. A class is -1 where it is not surveyed."""

    def numbers(name: str) -> Floats:
        given = name in chunk.column_names
        return np.asarray(chunk[name].to_numpy() if given else np.full(len(chunk), np.nan), float)

    material = np.full(len(chunk), -1)
    if "_material" in chunk.column_names:
        codes, texts = pd.factorize(chunk["_material"].to_pandas())
        names = [*map(traits.surveyed_material, texts), ""]
        material = pd.Index(traits.CLASSES["material"]).get_indexer(names)[codes]
    return pd.DataFrame(
        {
            "unit": chunk["_unit"].to_numpy(),
            "label": chunk["_label"].to_numpy(),
            "assumed": chunk["_assumed"].to_numpy(),
            "period": traits.class_numbers(numbers("year"), traits.PERIODS),
            "height": traits.class_numbers(numbers("storeys"), traits.HEIGHTS),
            "material": material,
            "buildings": numbers("count"),
            "residents": numbers("residents"),
        }
    )
