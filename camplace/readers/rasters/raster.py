"""A picture or a grid whose pixels are sorted into classes, and its way to shapes."""

from dataclasses import dataclass, field

import numpy as np
import shapely
from numpy.typing import NDArray

from ...errors import InputError
from ...messages import Mention, Message, joined
from ...site import parts
from ..coordinates import locate
from ..layer import Layer, Shape, Thumbnail
from ..options import ANY_ROLE
from ..roles import meaning_note
from ..selectors import Selectors
from . import outlines

EXACT_SIDE = 200  # pixels; up to here each is a cell of the site's grid, and is traced exactly
# (a, b, d, e, x0, y0): x = a·column + b·row + x0, and y = d·column + e·row + y0
Affine = tuple[float, float, float, float, float, float]


@dataclass
class Class:
    label: str  # as notes and messages name it
    properties: dict[str, str]  # what selectors can fit
    usual: str | None  # its meaning unless told; "blank" is the ground if nothing else is
    is_land: bool = False


@dataclass
class Raster:
    codes: NDArray[np.uint8]  # each pixel's place in `classes`, from the top left
    classes: list[Class]
    affine: Affine
    crs: str = "m"
    notes: list[str] = field(default_factory=list)
    grid: int | None = None
    picture: Thumbnail | None = None  # None for a text grid
    is_indoors: bool = False


def north_up(scale: float, rows: int, west: float = 0.0, south: float = 0.0) -> Affine:
    return scale, 0.0, 0.0, -scale, west, south + rows * scale


def trace(raster: Raster, name: str, file: str, selectors: Selectors) -> Layer:
    rows, columns = raster.codes.shape
    shares = np.bincount(raster.codes.ravel(), minlength=len(raster.classes)) / raster.codes.size
    present = {code: kind for code, kind in enumerate(raster.classes) if shares[code]}
    meanings = _meanings(present, file, selectors)
    groups: dict[tuple[str, str], list[int]] = {}
    for code, key in meanings.items():
        groups.setdefault(key, []).append(code)

    def mask_of(*wanted: str) -> outlines.Mask:
        codes = range(len(raster.classes))
        return np.array([meanings.get(code, ("", ""))[1] in wanted for code in codes])[raster.codes]

    is_exact = raster.picture is None or max(rows, columns) <= EXACT_SIDE
    walls = mask_of("obstacle")
    walls = walls if is_exact else outlines.joined(walls)
    solid = outlines.sealed(walls) if is_exact else outlines.smooth(walls)
    layer = Layer(name, [], frame=shapely.box(0, 0, columns, rows), notes=list(raster.notes))
    traced = {"ignore"}
    for (basis, meaning), codes in groups.items():
        things = [f"{present[code].label} ({shares[code]:.1%})" for code in codes]
        layer.notes.append(meaning_note(basis, meaning, things))
        if meaning in traced:
            continue
        traced.add(meaning)
        if meaning == "obstacle":
            geometry = solid
        else:
            mask = mask_of(meaning)
            geometry = outlines.exact(mask) if is_exact else _up_to_walls(mask, walls, solid)
        is_land = basis == "assumed" and all(present[code].is_land for code in codes)
        layer.shapes.append(Shape(geometry, {}, meaning, meaning, basis, is_land))

    a, b, d, e, x0, y0 = raster.affine
    if not 1e-20 < abs(a * e - b * d) < 1e12 or not np.abs(raster.affine).max() < 1e9:
        raise InputError("the size or the position of its pixels is zero, NaN or far too large")
    layer.picture = raster.picture
    layer.anchors = shapely.LineString([(0, 0), (columns, 0), (0, rows)])
    layer.move(lambda points: points @ [[a, d], [b, e]] + [x0, y0])
    if raster.crs != "m" or abs(a) + abs(b) < 1e-3:  # smaller "metres" may well be degrees
        locate(layer, raster.crs)
    layer.about["is_indoors"] = raster.is_indoors
    if raster.grid:
        layer.about["grid"] = raster.grid
    return layer


def _meanings(
    classes: dict[int, Class], file: str, selectors: Selectors
) -> dict[int, tuple[str, str]]:
    """The basis and the meaning of each class."""
    meanings = {}
    for code, kind in classes.items():
        told = selectors.chosen("", kind.properties) or selectors.word("rest")
        if told or kind.usual:
            meanings[code] = ("told", told[0]) if told else ("assumed", str(kind.usual))
    if unknown := [kind for code, kind in classes.items() if code not in meanings]:
        example = next(iter(unknown[0].properties.values()))
        raise InputError(
            f"no meaning is known for {', '.join(kind.label for kind in unknown[:12])}. ",
            Message("Give each to ", ANY_ROLE, ", as in: "),
            joined(" ", [Mention("ground", example[:30]), Mention("ignore", "rest")]),
        )
    if selectors.names(file):
        raise InputError(
            "a picture or a grid takes roles for its colours or values, not as a whole"
        )
    has_ground = selectors.gives("ground", "target")
    has_ground |= ("assumed", "ground") in meanings.values()
    blanks = [code for code, (_, meaning) in meanings.items() if meaning == "blank"]
    # Of white paint on a transparent sheet, the paint is the ground.
    painted = [code for code in blanks if classes[code].properties.get("colour") != "transparent"]
    painted = painted or blanks
    for code in blanks:
        meanings[code] = ("assumed", "ground" if code in painted and not has_ground else "ignore")
    return meanings


def _up_to_walls(
    mask: outlines.Mask, walls: outlines.Mask, solid: shapely.Geometry
) -> shapely.Geometry:
    """The outline of an area, which shares its edge with the walls that it touches."""
    from scipy import ndimage

    if (mask | walls).all():
        return shapely.box(0, 0, *mask.shape[::-1])  # a site takes its obstacles out of its areas
    if solid.is_empty:
        return outlines.smooth(mask)
    grown = mask | (ndimage.maximum_filter(mask, 5) & walls)
    pieces = shapely.get_parts(parts(outlines.smooth(grown) - solid, 2))
    # What peeps out on the far side of a thin wall is a sliver under a pixel wide.
    return shapely.MultiPolygon(list(pieces[~shapely.is_empty(shapely.buffer(pieces, -0.45))]))
