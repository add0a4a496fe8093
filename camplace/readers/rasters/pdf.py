"""A page of a PDF as a picture with its scale."""

import ctypes
import io
import math
import re
import threading
from typing import Any, NamedTuple

import numpy as np

from ... import errors
from ...errors import InputError
from ...messages import Mention, Message
from ..options import Reading
from .images import Image
from .raster import Affine

PIXEL = 0.0125  # metres of the building, unless the page is too large for that
MOST_PIXELS = 8_000_000
MOST_SIDE = 10_000
_POINT = 0.0254 / 72  # metres of paper
_SCALE = re.compile(r"""\b1 ?: ?\d{2,4}\b|(?<![\d/])\d+(?:/\d+)?["”] ?= ?\d+['’](?:-0["”])?""")
_PDFIUM = threading.Lock()  # the library is not thread-safe, even across documents


class Page(NamedTuple):
    shown: Image
    drawing: Image  # without text and dashed lines
    affine: Affine
    notes: list[str]


def read_page(content: bytes, reading: Reading) -> Page:
    import pypdfium2 as pdfium

    with _PDFIUM:
        try:
            # Forms and their scripts stay off, since init_forms is never called.
            with pdfium.PdfDocument(content) as document:
                page = _rendered(document, reading)
        except pdfium.PdfiumError as error:
            if error.err_code in (pdfium.raw.FPDF_ERR_PASSWORD, pdfium.raw.FPDF_ERR_SECURITY):
                raise InputError("the PDF is encrypted; save a copy without a password") from None
            raise InputError("the PDF is damaged, or has no pages") from None
    return page


def _rendered(document: Any, reading: Reading) -> Page:
    from pypdfium2 import raw

    number, count = reading.page or 1, len(document)
    if number > count:
        raise InputError(f"there is no page {number}: the PDF has {count}")
    page = document[number - 1]
    ratio = reading.drawing_scale
    if ratio is None:
        text = re.sub(r"\b1/(\d+)th\b", r"1:\1", page.get_textpage().get_text_bounded())
        found = dict.fromkeys(_SCALE.findall(text))
        raise InputError(
            "a PDF needs the scale of its drawing, ",
            Mention("scale", "1:100", "as in"),
            ", not the size of a pixel" if reading.scale else "",
            f". The text of page {number} mentions {', '.join([*found][:4])}" if found else "",
        )
    unit = _user_unit(document, number - 1)
    paper = [side * unit * _POINT for side in page.get_size()]
    width, height = (side * ratio for side in paper)
    pixel = max(PIXEL, math.sqrt(width * height / MOST_PIXELS), max(width, height) / MOST_SIDE)

    def render() -> Image:
        zoom = unit * _POINT * ratio / pixel
        bitmap = page.render(zoom, may_draw_forms=False, draw_annots=False, rev_byteorder=True)
        bands = bitmap.to_numpy()[..., :3].copy()
        bitmap.close()  # now, under the lock
        return Image(bands, np.ones(bands.shape[:2], bool))

    shown = render()
    things = [] if reading.picture_kind == "literal" else page.get_objects()
    hidden = [
        each for each in things if each.type == raw.FPDF_PAGEOBJ_TEXT or _is_dashed(each, raw)
    ]
    for each in hidden:
        raw.FPDFPageObj_SetIsActive(each, False)
    drawing = render() if hidden else shown
    another = Message(" (", Mention("page"), " chooses another)")
    if drawing.bands.min() == drawing.bands.max():
        raise InputError(f"page {number} of {count} has no drawing", another)
    notes = [
        f"A page of {1000 * paper[0]:.0f} × {1000 * paper[1]:.0f} mm at 1:{ratio:g} makes "
        f"{width:,.1f} × {height:,.1f} m, with north up."
    ]
    if unit != 1:
        notes.append(f"The page's size includes its UserUnit of {unit:g}.")
    if count > 1 and not reading.page:
        notes.append(Message(f"Page 1 of {count} was read", another, "."))
    if hidden:
        notes.append(f"The PDF's texts and dashed lines ({len(hidden):,}) are not walls.")
    rows, columns = shown.opaque.shape
    return Page(shown, drawing, (width / columns, 0.0, 0.0, -height / rows, 0.0, height), notes)


def _user_unit(document: Any, index: int) -> float:
    """The points in a unit of the page. PDFium ignores it, but writes it out uncompressed."""
    saved = io.BytesIO()
    with type(document).new() as alone:
        alone.import_pages(document, [index])
        alone.save(saved)
    found = re.search(rb"/UserUnit\s+([-+.\d]+)(\s+0\s+R)?", saved.getvalue())
    if found and found[2]:  # the number is an object of its own
        found = re.search(rb"\n%b 0 obj\s*([-+.\d]+)" % re.escape(found[1]), saved.getvalue())
    return errors.number("its UserUnit", float(found[1]), 0, 75_000, above=True) if found else 1.0


def _is_dashed(thing: Any, raw: Any) -> bool:
    if thing.type != raw.FPDF_PAGEOBJ_PATH or raw.FPDFPageObj_GetDashCount(thing) < 1:
        return False
    fill, stroke = ctypes.c_int(), ctypes.c_int()
    raw.FPDFPath_GetDrawMode(thing, fill, stroke)
    return not fill.value  # a filled shape inherits dashes that it never shows
