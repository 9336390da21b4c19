"""The public `Results`. It imports no slow library until it is made."""

from collections.abc import Callable
from dataclasses import fields
from functools import partial
from typing import TYPE_CHECKING, Protocol

from zilzal.messages.errors import Kind, Problem, refusal
from zilzal.messages.message import msg

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd
    import pyarrow as pa
    from matplotlib.figure import Figure

    from zilzal.results import model

_MAPS_OF_BUILDINGS = ("buildings", "grade")
_ANNUAL = (
    "summary",
    "geounits",
    "buildings",
    "typologies",
    "return_periods",
    "event_set",
    "earthquakes",
    "hazard",
)


class Source(Protocol):
    """Where results are held: in memory, or in an output folder."""

    def has(self, name: str) -> bool:
        """Whether there is such a layer or table."""

    def table(self, name: str) -> "pa.Table":
        """A layer or table by its name in results.gpkg, with any shapes as WKB in `geometry`."""

    @property
    def drawable(self) -> "model.Results":
        """The results as the maps read them."""


class Results:
    """The results of a study. Get them from `zilzal.assess` or `zilzal.read_results`.

    Columns are those of the outputs, with their unit in their name. A figure that cannot be
    known is NaN, never zero.

    Attributes:
        summary: The whole study area: a DataFrame with a row for each scenario, indexed by id.
        problems: The warnings and notes on the inputs, as a list of `Problem`.

    Example:
        >>> found = zilzal.assess("my_town")
        >>> found.summary.loc["BL", "collapsed"]
        >>> found.geounits("BL").nlargest(5, "deaths_night")
    """

    def __init__(self, source: Source) -> None:
        import pandas as pd

        self._source = source
        only_annual = source.has("annual_summary") and not source.has("summary")
        rows = pd.DataFrame(columns=["id"]) if only_annual else source.table("summary").to_pandas()
        self.summary: pd.DataFrame = rows.set_index("id")
        self._ids = list(self.summary.index)
        table = source.table("problems")
        names = [field.name for field in fields(Problem) if field.name in table.column_names]
        english = [f"{name}_en" if f"{name}_en" in table.column_names else name for name in names]
        said = table.select(english).rename_columns(names)
        found = (Problem(**row | {"kind": Kind(row["kind"])}) for row in said.to_pylist())
        self.problems: list[Problem] = list(dict.fromkeys(found))

    def __repr__(self) -> str:
        parts = [f"scenarios {', '.join(self._ids)}"] if self._ids else []
        parts += ["annual risk"] if self._source.has("annual_summary") else []
        return f"<zilzal.Results: {'; '.join(parts)}>"

    def annual(self, name: str = "summary") -> "pd.DataFrame":
        """One table of annual risk: `annual_<name>` in the outputs.

        Args:
            name: "summary" (one row), "geounits", "buildings", "typologies", "return_periods",
                "event_set", "earthquakes" or "hazard".

        Returns:
            A new frame, with shapes in WGS 84 if it has any. Its `attrs["caveats"]` lists, in
            English, how far to trust the figures.

        Raises:
            InputError: If the study has no annual risk, or there is no such table.

        Example:
            >>> found.annual("buildings").nlargest(10, "annual_deaths")
        """
        from zilzal.publish.presentation.annual.basis import notes_on_basis
        from zilzal.publish.presentation.language import Language

        if not self._source.has("annual_summary"):
            remedy = msg("Give the study an [annual] section, or its scenarios an `annual_rate`.")
            raise refusal(Kind.OUTPUT, msg("these results have no annual risk"), remedy)
        if name not in _ANNUAL:
            remedy = msg("Choose one of: {names}.", names=", ".join(_ANNUAL))
            raise refusal(Kind.OUTPUT, msg("there is no such annual table"), remedy, value=name)
        table = self._source.table(f"annual_{name}")
        frame = geo_frame(table) if "geometry" in table.column_names else table.to_pandas()
        (basis,) = self._source.table("annual_summary")["basis"].to_pylist()
        frame.attrs["caveats"] = notes_on_basis(basis, Language())
        return frame

    def buildings(self, id: str) -> "gpd.GeoDataFrame":
        """One scenario's figures by building: the layer `buildings_<id>` in the outputs.

        Args:
            id: The scenario's id.

        Returns:
            A new frame, in WGS 84.
        """
        return self._layer("buildings", id)

    def geounits(self, id: str) -> "gpd.GeoDataFrame":
        """One scenario's figures by district or section: the layer `geounits_<id>` in the outputs.

        Args:
            id: The scenario's id.

        Returns:
            A new frame, in WGS 84.
        """
        return self._layer("geounits", id)

    def map(self, id: str, name: str) -> "Figure":
        """Draw one map on an A4 sheet, in English.

        Args:
            id: The scenario's id, or "annual" for the maps of annual risk.
            name: As in the files of `maps/`: "deaths", "mdr", "shaking", "buildings" and so on.

        Returns:
            A matplotlib figure. Save it with `savefig`: `pyplot.show` does not display it.

        Raises:
            InputError: If there is no such scenario or map. It lists those that there are.

        Example:
            >>> found.map("BL", "deaths").savefig("deaths.pdf")
        """
        from zilzal.library.annual_maps import annual_figures
        from zilzal.publish.maps.single_map import theme_figure, theme_names

        figures: dict[str, Callable[[], Figure]]
        if id == "annual" and self._source.has("annual_summary"):
            results = self._source.drawable
            figures = annual_figures(results)
        else:
            self._require(id)
            results = self._source.drawable
            figures = {n: partial(theme_figure, results, id, n) for n in theme_names(results, id)}
        lacking = () if results.building_rows else _MAPS_OF_BUILDINGS
        names = [each for each in figures if each not in lacking]
        if name not in names:
            remedy = msg("Choose one of: {names}.", names=", ".join(names))
            remedy = remedy if names else msg("Nothing in these results has a place.")
            message = msg("scenario {id} has no such map", id=id)
            raise refusal(Kind.OUTPUT, message, remedy, value=name)
        return figures[name]()

    def _layer(self, kind: str, id: str) -> "gpd.GeoDataFrame":
        self._require(id)
        return geo_frame(self._source.table(f"{kind}_{id}"))

    def _require(self, id: str) -> None:
        if id not in self._ids:
            remedy = msg("Choose one of: {names}.", names=", ".join(self._ids))
            remedy = (
                remedy if self._ids else msg("These results have only annual risk: use `annual`.")
            )
            raise refusal(Kind.SCENARIO, msg("there is no such scenario"), remedy, value=id)


def geo_frame(table: "pa.Table") -> "gpd.GeoDataFrame":
    """The rows of a layer, with `geometry` as the last column."""
    import geopandas as gpd

    shapes = gpd.GeoSeries.from_wkb(table["geometry"].to_numpy(), crs="EPSG:4326")
    return gpd.GeoDataFrame(table.drop_columns("geometry").to_pandas(), geometry=shapes)
