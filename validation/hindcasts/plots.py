"""Predicted against observed. The plots name no earthquake, and so give away no row of the data."""

from io import BytesIO
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from validation.hindcasts.fit import Hindcasts
from validation.hindcasts.scores import LEAST
from validation.hindcasts.surveys import Compared
from validation.hindcasts.tolls import FIGURES

_METHODS = {"macroseismic": "Macroseismic", "capacity_spectrum": "Capacity spectrum"}
_BLUE, _ORANGE = "#0072B2", "#D55E00"


def plot_tolls(
    cases: Hindcasts,
    ranged: dict[tuple[str, int], pd.DataFrame],
    pager: "pd.Series[float]",
    path: Path,
) -> None:
    figure = Figure(figsize=(12, 6.6), layout="constrained")
    fatal = cases.events.query("deaths > 0")
    for row, (method, name) in zip(figure.subplots(2, 4), _METHODS.items(), strict=True):
        table = ranged[method, 2].clip(lower=LEAST)
        for axes, toll in zip(row, FIGURES, strict=False):
            real, ends = cases.reported[toll], table.filter(like=f"{toll}_likely").T.to_numpy()
            axes.vlines(real, *ends, color=_BLUE, alpha=0.35, label="Likely range")
            _points(axes, real, table[toll], ranged[method, 1][toll], f"{name}: {toll}")
        row[0].plot(
            cases.reported["deaths"], pager.clip(lower=LEAST), "+", color=_ORANGE, label="PAGER"
        )
        now, before = (cases.known[method, f, "shakemap"].loc[fatal.index] for f in (2, 1))
        _points(row[3], fatal["deaths"], now["deaths"], before["deaths"], "Deaths, from a ShakeMap")
        row[0].set_ylabel("Predicted, with the event left out")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    _save(figure, path)


def _points(
    axes: Axes,
    real: "pd.Series[float]",
    now: "pd.Series[float]",
    before: "pd.Series[float]",
    title: str,
) -> None:
    ends = np.array([max(real.min() / 10, 0.4), real.max() * 10])
    axes.fill_between(
        ends, ends / 3, ends * 3, color="0.92", zorder=0, label="Within a factor of 3"
    )
    axes.plot(real, before.clip(lower=LEAST), "o", mfc="none", color="0.6", ms=4, label="Format 1")
    axes.plot(real, now.clip(lower=LEAST), "o", color=_BLUE, ms=4, label="Format 2")
    axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends, xlabel="Reported")
    axes.set_title(title, fontsize=10)
    axes.minorticks_off()


def plot_surveys(found: dict[tuple[str, int], dict[str, Compared]], path: Path) -> None:
    figure = Figure(figsize=(8, 4.2), layout="constrained")
    for axes, (method, name) in zip(figure.subplots(1, 2), _METHODS.items(), strict=True):
        axes.plot([0, 100], [0, 100], color="0.6", linewidth=0.8)
        for each in found[method, 2].values():
            seen, ours = (
                100 * t.sum(min_count=1) / each.count.sum() for t in (each.observed, each.predicted)
            )
            axes.plot(seen, ours, "o-", markersize=4, linewidth=1)
        axes.set(title=name, xlabel="Seen at a grade or worse, %", ylabel="Predicted, %", aspect=1)
    figure.supxlabel("A line for each survey, and a point for each grade", fontsize=10)
    _save(figure, path)


def _save(figure: Figure, path: Path) -> None:
    """With a palette, which keeps the committed file small."""
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(drawn := BytesIO(), format="png", dpi=100)
    picture = Image.open(drawn).convert("RGB")
    picture.quantize(128, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)
