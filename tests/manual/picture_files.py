"""How the manual's pictures are taken from a PDF, and stored small."""

import pypdfium2
from PIL import Image


def pdf_page(path, width_px, number=0):
    page = pypdfium2.PdfDocument(path.read_bytes())[number]
    return page.render(width_px / page.get_width()).to_pil()


def save_with_palette(picture, path):
    """This method keeps both the small patches of a legend and the pale backgrounds true."""
    few = picture.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1)
    few.save(path, optimize=True)
