"""A DXF drawing's lines, through ezdxf: GDAL's reader loses the units and the hidden layers."""

import codecs
import io
import logging
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from ...errors import InputError
from ..drawing import Drawing
from ..limits import MAX_FEATURES, MAX_NESTING, MAX_VERTICES, within
from ..source import File, base_name
from ..text import decode
from .geojson import read_geojson

_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 21: "ft"}  # by $INSUNITS
_ANNOTATIONS = {
    *("TEXT", "MTEXT", "ATTRIB", "ATTDEF", "ACAD_TABLE", "TOLERANCE"),
    *("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "LEADER", "MULTILEADER", "MLEADER"),
}
_CURVES = {"LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "SOLID", "TRACE"}


def read_dxf(file: File) -> tuple[Drawing, str | None]:
    """The model space with its blocks laid out, and the unit that its header states."""
    try:
        document = _load(file.content)
        walker = _Walker(document)
        features = list(walker.features(document.modelspace(), "0", 0))
    except InputError:
        raise
    except Exception as error:  # ezdxf raises all kinds of errors on a damaged file
        raise InputError(f"the drawing is damaged, or is no DXF ({error!s:.100})") from None
    layer = Drawing(**vars(read_geojson(base_name(file.name), features)))
    if walker.dropped:
        listed = ", ".join(f"{what} ({count})" for what, count in walker.dropped.most_common(8))
        layer.notes.append(f"Left out of the drawing: {listed}.")
    if not features:
        raise InputError(" ".join(["its model space holds no lines.", *layer.notes]))
    return layer, _UNITS.get(document.header.get("$INSUNITS", 0))


def _load(content: bytes) -> Any:
    from ezdxf import recover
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
    return recover.read(io.BytesIO(content))[0]


class _Walker:
    """Lays out blocks within blocks, and counts on the way what they come to."""

    def __init__(self, document: Any) -> None:
        layers = document.layers
        self.hidden = {
            each.dxf.name.lower() for each in layers if each.is_off() or each.is_frozen()
        }
        self.dropped: Counter[str] = Counter()
        self.entities = self.vertices = 0

    def features(self, entities: Iterable[Any], outer: str, depth: int) -> Iterator[dict[str, Any]]:
        within(depth, MAX_NESTING, "blocks within blocks")
        for entity in entities:
            self.entities += 1
            within(self.entities, 2 * MAX_FEATURES, "entities")
            kind = entity.dxftype()
            layer = entity.dxf.layer if entity.dxf.is_supported("layer") else "0"
            layer = outer if layer == "0" else layer  # inside a block, 0 is the block's own layer
            if kind in _ANNOTATIONS:
                self.dropped["text and dimensions"] += 1
            elif kind == "INSERT" and entity.mcount > 1:
                within(entity.mcount, MAX_FEATURES, "copies of a block")
                yield from self.features(entity.multi_insert(), layer, depth + 1)
            elif kind == "INSERT" and (entity.block() is None or entity.is_xref()):
                self.dropped["references to other drawings, which must be bound first"] += 1
            elif kind in ("INSERT", "MLINE"):
                yield from self.features(entity.virtual_entities(), layer, depth + 1)
            elif layer.lower() in self.hidden or entity.dxf.get("invisible"):
                self.dropped[f"the hidden layer {layer:.60}"] += 1
            elif geometry := self.geometry(entity):
                yield {"geometry": geometry, "properties": {"layer": layer, "entity": kind}}
            else:
                self.dropped[f"{kind:.30}, which has no outline"] += 1

    def geometry(self, entity: Any) -> dict[str, Any] | None:
        from ezdxf import path

        kind = entity.dxftype()
        if kind == "POINT":
            return {"type": "Point", "coordinates": list(entity.dxf.location.vec2)}
        if kind in ("HATCH", "MPOLYGON"):
            paths = [part for each in path.from_hatch(entity) for part in each.sub_paths()]
        elif kind in _CURVES and not (kind == "POLYLINE" and entity.get_mode().endswith("Mesh")):
            paths = [path.make_path(entity)]
        else:
            return None
        lines = []
        for each in paths:
            if not len(each) or not (size := path.bbox([each], fast=True).size.vec2.magnitude):
                continue
            # The unit is not known yet, so a curve is followed to within a share of its own size.
            lines.append([[point.x, point.y] for point in each.flattening(size / 1000, 2)])
            self.vertices += len(lines[-1])
            within(self.vertices, MAX_VERTICES, "vertices")
            if each.is_closed:
                lines[-1][-1] = lines[-1][0]
        return {"type": "MultiLineString", "coordinates": lines} if lines else None
