"""The `[annual]` section."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from zilzal.study.sections import File, Section, SourceOrPath
from zilzal.study.shaking import named_measures

INDICATIVE = "algeria"
"""The `sources` that name the built-in model."""
Basis = Literal["scenarios", "sources", "indicative"]
Levels = Annotated[list[Annotated[float, Field(gt=0)]], Field(min_length=1, max_length=1000)]


class Annual(Section):
    """The earthquakes of an average year, and what strengthening is worth."""

    sources: Literal["algeria"] | File | None = None
    """An NRML source model. Without it, the scenarios' `annual_rate`."""
    return_periods: list[Annotated[float, Field(gt=1, le=100_000)]] = [100, 475, 2475]
    discount_rate: float = Field(default=0.03, ge=0, le=0.3)
    life_years: float = Field(default=50, gt=0, le=500)
    magnitude_step: float = Field(default=0.1, ge=0.01, le=1)
    area_spacing_km: float = Field(default=2, gt=0)
    fault_spacing_km: float = Field(default=1, gt=0)
    max_ruptures: int = Field(default=5_000_000, gt=0)
    events: int = Field(default=2000, ge=0, le=1_000_000)
    """Sampled for the losses by return period. 0 does without them."""
    levels: Annotated[dict[str, Levels], AfterValidator(named_measures)] = {}
    """By measure, those of the table `annual_hazard`, in place of the usual ones."""
    sites: SourceOrPath | None = None
    """A table of `lon`, `lat` and `vs30`: those of `annual_hazard`, in place of the usual ones."""

    @property
    def basis(self) -> Basis:
        """Where the earthquakes' rates come from."""
        if self.sources is None:
            return "scenarios"
        return "indicative" if self.sources == INDICATIVE else "sources"
