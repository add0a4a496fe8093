"""A DXF drawing's lines, through ezdxf, with its blocks laid out as a CAD program shows them.

GDAL's reader loses the unit and the hidden layers. ezdxf's drawing front end bridges the gaps in a
hatch and cannot shear a block within a block, so only its parts are used.
"""

import codecs
import io
import logging
from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ...errors import InputError
from ...site import parts
from ...support.units import DXF_UNITS
from ..drawing import FILLED, Drawing
from ..layer import Shape
from ..limits import MAX_FEATURES, MAX_NESTING, MAX_VERTICES, within
from ..source import File, base_name
from ..text import decode
from .dxf_outlines import area_within, outlines
from .geojson import limit_crossings

_MODEL = "*Model_Space"
_ANNOTATIONS = {
    *("TEXT", "MTEXT", "ATTRIB", "ATTDEF", "ACAD_TABLE", "TOLERANCE"),
    *("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "LEADER", "MULTILEADER", "MLEADER"),
}


def read_dxf(file: File) -> tuple[Drawing, str | None]:
    """The model space with its blocks laid out, and the unit that its header states."""
    try:
        dropped: Counter[str] = Counter()
        document = _load(file.content, dropped)
        walker = _Walker(document, dropped)
        walker.walk(document.blocks[_MODEL], _Place(np.eye(4)))
    except InputError:
        raise
    except Exception as error:  # ezdxf raises all kinds of errors on a damaged file
        raise InputError(f"the drawing is damaged, or is no DXF ({error!s:.100})") from None
    limit_crossings([shape.geometry for shape in walker.shapes])
    layer = Drawing(base_name(file.name), walker.shapes)
    if dropped:
        listed = ", ".join(f"{what} ({count})" for what, count in dropped.most_common(12))
        layer.notes.append(f"Left out of the drawing: {listed}.")
    if not layer.shapes:
        raise InputError(" ".join(["its model space holds no lines.", *layer.notes]))
    return layer, dict(enumerate(DXF_UNITS)).get(document.header.get("$INSUNITS", 0))


def _load(content: bytes, dropped: Counter[str]) -> Any:
    from ezdxf import recover
    from ezdxf.audit import AuditError
    from ezdxf.document import Drawing as Document
    from ezdxf.lldxf.tagger import binary_tags_loader

    logging.getLogger("ezdxf").setLevel(logging.CRITICAL)
    if content.startswith(b"AutoCAD Binary DXF"):
        return Document.load(binary_tags_loader(content))
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF8)):
        content = decode(content).encode()  # an editor has saved it again
    content = b"\n".join(line.rstrip() for line in content.splitlines())
    if b"EOF" not in content[-1000:]:  # ezdxf would recover the part that is there
        raise InputError("the drawing is cut short, or is no DXF")
    # These are the steps of recover.read, whose audit fails unless a layout is called Model.
    document = Document()
    document._load_section_dict(recover.Recover.run(io.BytesIO(content)).section_dict)
    document.layouts.restore("Model", _MODEL, 0)
    for fix in document.audit().fixes:
        if fix.code == AuditError.UNDEFINED_BLOCK:
            dropped["blocks that the file does not define"] += 1
    return document


class _Place(NamedTuple):
    """Where a block is inserted, through all the blocks that it lies in."""

    matrix: NDArray[np.float64]  # takes rows of (x, y, z, 1) to the model space
    layer: str = "0"
    clips: tuple[tuple[shapely.Geometry, bool], ...] = ()  # areas, and whether each is inverted
    depth: int = 0

    def moved(self, geometry: shapely.Geometry) -> shapely.Geometry:
        points = np.nan_to_num(shapely.get_coordinates(geometry, include_z=True), nan=0)
        points = points @ self.matrix[:3, :2] + self.matrix[3, :2]
        if not (np.abs(points) < 1e21).all():
            raise InputError("a coordinate is NaN, infinite or far too large")
        return shapely.transform(geometry, lambda _: points)

    def shown(self, geometry: shapely.Geometry, is_filled: bool) -> shapely.Geometry:
        """A point or lines, moved and clipped. What is filled gets a new edge along the cut."""
        geometry = self.moved(geometry)
        for clip, is_inverted in self.clips:
            if not clip.intersects(geometry.envelope) if is_inverted else clip.covers(geometry):
                continue
            limit_crossings([geometry])
            whole = area_within(geometry) if is_filled else geometry
            dimension = int(shapely.get_dimensions(whole))
            left = parts(whole - clip if is_inverted else whole & clip, max(dimension, 0))
            if left.is_empty:
                return left
            geometry = left.boundary if is_filled else left
        return geometry


class _Walker:
    """Lays out blocks within blocks, and counts on the way what they come to."""

    def __init__(self, document: Any, dropped: Counter[str]) -> None:
        self.off = {each.dxf.name.lower() for each in document.layers if each.is_off()}
        self.frozen = {each.dxf.name.lower() for each in document.layers if each.is_frozen()}
        self.outlines: dict[Any, list[shapely.Geometry]] = {}  # a block is traced only once
        self.shapes: list[Shape] = []
        self.dropped = dropped
        self.entities = self.vertices = 0

    def walk(self, entities: Iterable[Any], place: _Place) -> None:
        within(place.depth, MAX_NESTING, "blocks within blocks")
        for entity in entities:
            self.count(1)
            kind = entity.dxftype()
            layer = entity.dxf.layer if entity.dxf.is_supported("layer") else "0"
            layer = place.layer if layer == "0" else layer  # in a block, 0 is the block's layer
            # Freezing a block's layer hides it whole; turning that off, only what is on layer 0.
            is_off = layer.lower() in self.off and kind != "INSERT"
            if kind in _ANNOTATIONS:
                self.dropped["text and dimensions"] += 1
            elif is_off or layer.lower() in self.frozen:
                self.dropped[f"the hidden layer {layer:.60}"] += 1
            elif entity.dxf.is_supported("invisible") and entity.dxf.invisible:
                self.dropped["invisible entities"] += 1
            elif kind == "INSERT" and (entity.block() is None or entity.is_xref()):
                self.dropped["references to other drawings, which must be bound first"] += 1
            elif kind == "INSERT":
                self.insert(entity, place._replace(layer=layer, depth=place.depth + 1))
            elif kind == "MLINE":
                self.walk(entity.virtual_entities(), place._replace(layer=layer))
            else:
                self.draw(entity, layer, place)

    def count(self, entities: int) -> None:
        self.entities += entities
        within(self.entities, 2 * MAX_FEATURES, "entities")

    def insert(self, insert: Any, outer: _Place) -> None:
        from ezdxf.math import BoundingBox2d
        from ezdxf.xclip import XClip

        def inside(copy: Any) -> _Place:
            return outer._replace(matrix=np.array([*copy.matrix44().rows()]) @ outer.matrix)

        if (clip := XClip(insert)).is_clipping_enabled:
            border: Any = clip.get_spatial_filter()
            if len(corners := border.boundary_vertices) == 2:  # a rectangle, before it is turned
                border.set_boundary_vertices(BoundingBox2d(corners).rect_vertices())
            path = clip.get_block_clipping_path()
            ring = shapely.LinearRing([(x, y) for x, y in path.inner_polygon()])
            area = area_within(inside(insert).moved(ring))
            shapely.prepare(area)
            outer = outer._replace(clips=(*outer.clips, (area, path.is_inverted_clip)))
        within(insert.mcount, MAX_FEATURES, "copies of a block")
        self.count(insert.mcount - 1)
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            self.walk(insert.block(), inside(copy))

    def draw(self, entity: Any, layer: str, place: _Place) -> None:
        kind = entity.dxftype()
        if entity not in self.outlines:
            self.outlines[entity] = outlines(entity, self.dropped)
        if not (drawn := self.outlines[entity]):
            self.dropped[f"{kind:.30}, which has no outline"] += 1
            return
        self.vertices += shapely.get_num_coordinates(drawn).sum()
        within(self.vertices, MAX_VERTICES, "vertices")
        geometry = place.shown(drawn[0], kind in FILLED)
        if drawn[1:] and not (edge := place.shown(drawn[1], True)).is_empty:
            geometry = shapely.GeometryCollection([geometry, edge])
        if geometry.is_empty:
            self.dropped["what is clipped from blocks"] += 1
            return
        count = len(self.shapes) + 1
        within(count, MAX_FEATURES, "features")
        self.shapes.append(Shape(geometry, {"layer": layer, "entity": kind}, f"feature {count}"))
