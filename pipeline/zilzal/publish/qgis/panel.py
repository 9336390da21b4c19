"""The entries of the QGIS project's layer panel, and the layers of its print layouts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element


@dataclass(frozen=True)
class MapLayer:
    """A layer of the project: its source and style."""

    id: str
    name: str
    source: str
    """Relative to the project."""
    style: Sequence[Element]
    on: bool = True
    joined: "MapLayer | None" = None
    """A table that this layer takes columns from. It is in the project, and not in the panel."""
    note: str = ""

    @property
    def is_raster(self) -> bool:
        return self.source.startswith("./rasters/")


@dataclass(frozen=True)
class Group:
    """A folder of the layer panel, listed from the top of the map down."""

    name: str
    children: Sequence["Group | MapLayer"]
    on: bool = True
    one_at_a_time: bool = False

    def layers(self) -> Iterator[MapLayer]:
        for child in self.children:
            yield from child.layers() if isinstance(child, Group) else [child]


@dataclass(frozen=True)
class PrintLayers:
    """The layers of the headline scenario or, with none, of an average year."""

    @dataclass(frozen=True)
    class Chosen:
        drawn: Sequence[MapLayer]
        """From the top of the map down."""
        explained: Sequence[MapLayer]
        """The layers in the legend."""

    sheet: Chosen
    atlas: Chosen
    pages: str
    """The id of the layer whose features are the atlas's pages."""
    unlisted: Sequence[MapLayer]
    """Layers that only the layouts use."""
