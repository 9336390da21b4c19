"""Headings, paragraphs, tables and pictures, as plain data that `report.typ` sets."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from zilzal.publish.drawing.canvas import Drawing

WIDTH = 519.0
"""Of the text on an A4 page, in points."""
LONGEST_CELL = 400

Block = dict[str, Any]


@dataclass(frozen=True)
class Figure:
    """A map or chart that is still to be drawn. In the template's data it is a file's name."""

    draw: "Drawing"
    width: float
    height: float


@dataclass(frozen=True)
class Column:
    """A heading and its cells. Figures stay on one line; `prose` wraps."""

    heading: str
    cells: Sequence[str]
    prose: bool = False
    colours: Sequence[tuple[str, str]] = ()
    """Each cell's ground and ink, if they have any."""


def shorten(words: str, most: int) -> str:
    return words if len(words) <= most else words[: most - 1].rstrip() + "…"


def section(title: str, blocks: Iterable[Block], about: str = "", own_page: bool = False) -> Block:
    """`about` is recalled on its later pages. One with its `own_page` is set to fit it."""
    return {"title": title, "about": about, "own_page": own_page, "blocks": list(blocks)}


def heading(text: str) -> Block:
    return {"kind": "heading", "text": text}


def paragraph(text: str, small: bool = False, leads: bool = False) -> Block:
    """One that `leads` stays on the page of the block after it."""
    return {"kind": "paragraph", "text": text, "small": small, "leads": leads, "warns": False}


def warning(text: str) -> Block:
    """A paragraph that must be read before the figures after it."""
    return paragraph(text, leads=True) | {"warns": True}


def lead(*sentences: str) -> Block:
    """Small print that introduces the next block."""
    return paragraph(" ".join(sentences), small=True, leads=True)


def bullets(items: Iterable[str]) -> Block:
    return {"kind": "bullets", "items": [shorten(item, 2 * LONGEST_CELL) for item in items]}


def table(columns: Iterable[Column], total: bool = False) -> Block:
    """With `total`, the last row is set in bold."""
    described = [
        vars(column) | {"cells": [shorten(cell, LONGEST_CELL) for cell in column.cells]}
        for column in columns
    ]
    return {"kind": "table", "columns": described, "total": total}


def beside(*tables: Block) -> Block:
    """Short tables next to each other."""
    return {"kind": "beside", "tables": tables}


def picture(draw: "Drawing", height: float, alt: str, width: float = WIDTH) -> Block:
    """`alt` says what it shows, to a reader who cannot see it."""
    return {"kind": "picture", "file": Figure(draw, width, height), "alt": alt}


def titled_picture(title: str, draw: "Drawing", height: float, about: str = "") -> Iterator[Block]:
    yield heading(title)
    yield picture(draw, height, f"{title}. {about}")
