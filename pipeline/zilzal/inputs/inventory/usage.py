"""Record of how the inventory's columns and rules were used, for the summary of inputs."""

from dataclasses import dataclass, field


@dataclass
class Usage:
    """Filled as the inventory is read, and whole once its last frame has been taken."""

    columns: dict[str, str] = field(default_factory=dict)
    """Each role and the file's heading for it, with the positions and a joined survey's."""
    unused: list[str] = field(default_factory=list)
    """The headings that only pass through to the results."""
    rules: list[float] = field(default_factory=list)
    """The buildings that each rule took, in the rules' order."""
    storeys_assumed: bool = False
    """Whether any floor area rests on `default_storeys`."""
    census_shared: bool = False
    """Whether any building's residents are a share of the census."""
