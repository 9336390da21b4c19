"""`index.html`: the web map, with its library, styles and data all in the one file."""

from pathlib import Path

from zilzal.publish.presentation.themes import Look
from zilzal.publish.web.content import page_content
from zilzal.results.model import Results

FILE = "index.html"

_HERE = Path(__file__).parent
_STYLES = ("page", "map", "table", "phone", "paper")
_SCRIPTS = (
    *("elements", "features", "state", "controls", "search", "summary", "card", "table"),
    *("legend", "layers", "names", "map", "page"),
)


def write_page(results: Results, look: Look, folder: Path) -> None:
    """Users' text reaches the page escaped or as JSON, and the scripts show it as text only."""
    import jinja2
    from xstatic.pkg import leaflet

    library = Path(leaflet.BASE_DIR)
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.policies["json.dumps_kwargs"] = {
        "ensure_ascii": False,
        "allow_nan": False,
        "separators": (",", ":"),
    }
    language = look.language
    page = environment.from_string(_read(_HERE / "page.html")).render(
        language=language,
        title=results.study.name or language.text("Earthquake scenarios"),
        note=results.study.note,
        version=results.provenance["version"],
        content=page_content(results, look),
        styles=[
            _read(library / "leaflet.css"),
            *(_read(_HERE / "styles" / f"{name}.css") for name in _STYLES),
        ],
        scripts=[
            _read(library / "leaflet.js").partition("//# sourceMappingURL")[0],
            *(_read(_HERE / "scripts" / f"{name}.js") for name in _SCRIPTS),
        ],
    )
    (folder / FILE).write_text(page, encoding="utf-8")


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8")
