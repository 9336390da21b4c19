"""One map of annual risk as a matplotlib figure, for a notebook."""

from collections.abc import Callable
from functools import partial

from matplotlib.figure import Figure

from zilzal.publish.drawing.sheet import Sheet
from zilzal.publish.maps.annual_map import annual_map
from zilzal.publish.maps.mapped_results import map_results
from zilzal.publish.presentation.annual.basis import basis_name
from zilzal.publish.presentation.themes import Theme, make_look
from zilzal.results.model import Results


def annual_figures(results: Results) -> dict[str, Callable[[], Figure]]:
    """What draws each map, by the end of its file's name: "deaths", "buildings"..."""
    mapped = map_results(results, make_look(results))
    annual, language = mapped.results.annual, mapped.look.language
    assert annual

    def figure(theme: Theme) -> Figure:
        draw = partial(annual_map, mapped=mapped, annual=annual, theme=theme)
        sheet = Sheet(theme.id, theme.title, basis_name(annual, language), draw)
        return sheet.picture(results.study, language).figure()

    themes = mapped.annual_themes.items()
    return {name.removeprefix("annual_"): partial(figure, theme) for name, theme in themes}
