"""A site and its picture from uploaded files, which are read in memory and never by a path."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import Any

import shapely

from camplace.errors import InputError
from camplace.problem import Problem
from camplace.readers import Reading
from camplace.readers.bundle import uploaded
from camplace.readers.layer import Layer
from camplace.readers.options import RASTERS
from camplace.readers.previews import underlay
from camplace.readers.rasters.images import is_picture, read_image
from camplace.readers.rasters.pdf import read_page
from camplace.readers.review import warnings_of
from camplace.readers.selectors import examples
from camplace.readers.sites import read_files
from camplace.settings import MOST_DRAWN_CELLS, Settings
from camplace.site import Site

from ...state.visit import explain
from .picture import Picture

# What a picture is shown at until it has a scale.
GUESSED_SIDE = 50.0  # metres
GUESSED_RATIO = 100.0
_MOST_THINGS = 200
_IN_PICTURES = "dark light outside land water black white green red yellow blue orange purple"


@dataclass(frozen=True)
class Found:
    """What some files gave with some options."""

    options: Reading
    site: Site | None = None
    picture: Picture | None = None
    pixel: float = 0.0  # metres of a side, in the picture's own file
    problem: str = ""  # with a site too, that is the bare picture's: empty, to be drawn on
    things: tuple[str, ...] = ()  # selectors that fit something in the files
    warnings: tuple[str, ...] = ()


def is_pdf(content: bytes) -> bool:
    return content.startswith(b"%PDF")


def pictures(files: dict[str, bytes]) -> list[str]:
    return [name for name, content in files.items() if is_pdf(content) or is_picture(content)]


def read(files: dict[str, bytes], options: dict[str, Any]) -> Found:
    reading = Reading.from_dict(options)
    try:
        site, layers = read_files(uploaded(files), reading)
        return _found(reading, with_grid(site), layers)
    except InputError as error:
        problem = explain(error)
    heights = [name for option in RASTERS for name in getattr(reading, option)]
    files = {name: content for name, content in files.items() if name not in heights}
    with suppress(InputError):  # the first problem is the one to tell
        for name in pictures(files):
            return replace(_bare(name, files[name], reading), problem=problem)
        anyhow = Reading(ground=("rest",), crs=reading.crs, encoding=reading.encoding)
        things = _things(read_files(uploaded(files), anyhow)[1])
        return Found(reading, problem=problem, things=things)
    return Found(reading, problem=problem)


def _bare(name: str, content: bytes, reading: Reading) -> Found:
    """An empty site over a picture that could not be read, most often for want of a scale."""
    if is_pdf(content):
        has_scale = reading.drawing_scale is not None
        ratio = f"1:{reading.drawing_scale or GUESSED_RATIO}"
        asked = {"scale": ratio, "page": reading.page, "picture_kind": "literal"}
        page = read_page(content, Reading.from_dict(asked))
        image, pixel = page.shown, page.affine[0]
    else:
        has_scale, image = reading.scale is not None, read_image(content)
        pixel = reading.scale or GUESSED_SIDE / max(image.opaque.shape)
    height, width = (pixel * side for side in image.opaque.shape)
    anchors = shapely.LineString([(0, height), (width, height), (0, 0)])
    site = Site((), (0, 0, width, height), PurePosixPath(name).stem, grid=100)
    layer = Layer(name, [], picture=image.thumbnail(), anchors=anchors)
    return _found(reading, site, [layer], has_scale)


def _found(reading: Reading, site: Site, layers: list[Layer], has_scale: bool = True) -> Found:
    found = Found(reading, site, things=_things(layers), warnings=tuple(warnings_of(site)))
    for layer in layers:
        if layer.picture is not None:
            width = math.dist(*shapely.get_coordinates(layer.anchors)[:2])
            picture = Picture.of(underlay(layer), site, has_scale)
            return replace(found, picture=picture, pixel=width / layer.picture.full_size[1])
    return found


def _things(layers: list[Layer]) -> tuple[str, ...]:
    properties = (shape.properties for layer in layers for shape in layer.shapes)
    tones = _IN_PICTURES.split() * any(layer.picture is not None for layer in layers)
    names = [layer.name for layer in layers] * (len(layers) > 1)
    values = examples(properties, _MOST_THINGS)
    return *names, *tones, *values, *dict.fromkeys(each.partition("=")[0] for each in values)


def with_grid(site: Site) -> Site:
    """The site with the grid that the library would choose, for the slider to start from."""
    grid = site.grid
    if grid is None:
        with suppress(InputError):  # the solve will say what is wrong
            grid = Problem(site, Settings()).grid.cells
    return (
        site
        if grid is None or grid == site.grid
        else replace(site, grid=min(grid, MOST_DRAWN_CELLS))
    )
