"""3D bodies, such as a Shapefile's multipatches, as their footprints and heights."""

import struct
from typing import Any

import numpy as np
import shapely

from ...site import parts
from ..limits import MAX_NESTING, within

# WKB's polyhedral surface, TIN and triangle, which GEOS lacks, are laid out as these types are.
_PLAIN = {15: 6, 16: 6, 17: 3}


def readable(binary: bytes | None) -> bytes | None:
    """WKB with its surfaces renamed to multipolygons."""
    if not binary or _kind(binary, 0)[1] not in (7, *_PLAIN):
        return binary
    renamed = bytearray(binary)

    def rename(at: int, depth: int) -> int:
        within(depth, MAX_NESTING, "levels of nesting")
        code, kind, order = _kind(binary, at)
        plain = _PLAIN.get(kind, kind)
        struct.pack_into(order, renamed, at + 1, code - kind + plain)
        size = 8 * (2 + (code >> 30).bit_count() + ((code & 0xFFFF) // 1000).bit_count())
        if plain == 1:
            return at + 5 + size
        (count,), at = struct.unpack_from(order, binary, at + 5), at + 9
        if plain == 2:
            return at + count * size
        for _ in range(count):
            if plain == 3:
                at += 4 + struct.unpack_from(order, binary, at)[0] * size
            else:
                at = rename(at, depth + 1)
        return at

    rename(0, 0)
    return bytes(renamed)


def _kind(binary: bytes, at: int) -> tuple[int, int, str]:
    order = "<I" if binary[at] else ">I"
    (code,) = struct.unpack_from(order, binary, at + 1)
    return code, (code & 0xFFFF) % 1000, order


def footprint(geometry: shapely.Geometry | None) -> tuple[shapely.Geometry | None, dict[str, Any]]:
    """The ground under a body's faces, and the properties that its upright ones imply."""
    if geometry is None or not geometry.has_z or geometry.is_valid:
        return geometry, {}
    faces = shapely.get_parts(parts(geometry, 2))
    is_upright = shapely.area(faces) <= 1e-7 * shapely.length(faces) ** 2
    if len(faces) < 2:
        return geometry, {}
    lying = shapely.make_valid(faces[~is_upright])
    if not is_upright.any():  # a roof alone tells no height
        return parts(shapely.union_all(lying), 2), {}
    height = float(np.ptp(shapely.get_coordinates(geometry, include_z=True)[:, 2]))
    # Walls with neither floor nor roof still enclose what they stand round.
    feet = shapely.union_all(shapely.force_2d(shapely.make_valid(faces)))
    area = shapely.union_all(lying) if len(lying) else shapely.build_area(feet)
    return feet if area.is_empty else area, {"extruded": "yes", "height": round(height, 6)}
