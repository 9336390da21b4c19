"""What a process that waits for the damage can load before it draws."""

import string

import typst

from zilzal.publish.drawing.canvas import Canvas
from zilzal.publish.drawing.lettering import Style
from zilzal.publish.drawing.picture import Picture, default_style
from zilzal.publish.maps.base.coast import shorelines
from zilzal.publish.presentation.language import Language
from zilzal.publish.report.typesetting import fonts


def warm_up() -> None:
    picture = Picture(100, 100)
    canvas = Canvas.of(picture, (0, 0, 1, 1), Language())
    with default_style():
        for bold in (False, True):
            canvas.write(string.ascii_letters + string.digits, 0, Style(1, bold))
        picture.png(picture.pdf)
    typst.compile(b"Zilzal", font_paths=fonts())
    shorelines()
