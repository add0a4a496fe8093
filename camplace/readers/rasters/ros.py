"""A ROS occupancy map: a YAML description and the picture that it names."""

import math
import re
from typing import Any

import numpy as np

from ...errors import InputError, number
from ...messages import Mention, Message
from ..limits import MAX_NESTING, within
from ..options import Reading
from ..text import decode, folded
from ..values import PLAIN, numbers, quantity, yes_or_no
from .images import read_image
from .picture import INDOORS
from .raster import Class, Raster

MAX_YAML = 100_000  # bytes
CELL = 0.25  # metres: the default cell, fine enough for doors
NOISE = 0.05  # square metres of unknown space amid free space
UNKNOWN_GREY = 205
FREE, OCCUPIED, UNKNOWN = range(3)
_NAN = re.compile(r"[-+]?\.?nan(\(\w*\))?", re.IGNORECASE)


def describe(content: bytes, encoding: str | None) -> dict[str, Any]:
    """The YAML's entries, all values as text."""
    import yaml

    within(len(content), MAX_YAML, "bytes of YAML")
    text = decode(content, encoding).replace("\t", " ").replace("\xa0", " ")
    try:
        depth = 0
        for event in yaml.parse(text, yaml.BaseLoader):
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            within(depth, MAX_NESTING, "levels of nesting")
            if isinstance(event, yaml.AliasEvent):
                raise InputError("a ROS map's YAML may hold no aliases")
        entries = yaml.load(text, yaml.BaseLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f" at line {mark.line + 1}" if mark else ""
        raise InputError(
            f"not valid YAML{where}: {getattr(error, 'problem', 'unreadable')}"
        ) from None
    entries = {folded(k): v for k, v in entries.items()} if isinstance(entries, dict) else {}
    for key in ("image", "resolution"):
        if not isinstance(entries.get(key), str) or not entries[key]:
            raise InputError(f"a ROS map's YAML must give its {key}")
    return entries


def read_ros(entries: dict[str, Any], picture: bytes, reading: Reading) -> Raster:
    from skimage import measure

    resolution = reading.scale or quantity("resolution", entries["resolution"])
    number("resolution", resolution, 0, 1e5, above=True)
    origin = entries.get("origin", (0, 0, 0))
    # The map saver writes this for a map whose orientation was never set.
    has_no_yaw = isinstance(origin, list) and bool(origin) and _NAN.fullmatch(str(origin[-1]))
    x, y, yaw = numbers("origin", [*origin[:-1], 0] if has_no_yaw else origin, 3)
    free, occupied = (
        number(key, quantity(key, entries.get(key, usual), PLAIN), 0, 1)
        for key, usual in (("free_thresh", 0.196), ("occupied_thresh", 0.65))
    )
    if free > occupied:
        raise InputError("free_thresh must not exceed occupied_thresh")
    mode = folded(entries.get("mode", "trinary"))
    if mode not in ("trinary", "scale", "raw"):
        raise InputError(f"mode must be trinary, scale or raw, not {mode!r:.40}")

    image = read_image(picture, turns=False)
    values = image.bands[..., :3].mean(axis=2, dtype=np.float32)
    known = image.opaque
    if mode == "raw":
        occupancy, known = values / 100, known & (values <= 100)
    else:
        occupancy = values / (255 if image.bands.dtype == np.uint8 else 65535)
        if not yes_or_no("negate", entries.get("negate", 0)):
            occupancy = 1 - occupancy
    codes = np.full(values.shape, UNKNOWN, np.uint8)
    codes[known & (occupancy < free)] = FREE
    codes[known & (occupancy > occupied)] = OCCUPIED

    rows, columns = codes.shape
    notes = [f"A ROS map of {columns} × {rows} pixels of {resolution:g} m.", INDOORS]
    if has_no_yaw:
        notes.append("The yaw of its origin is not a number, and was taken as 0.")
    # ROS 2 saves unknown space as this grey, and beside it a free_thresh that would call it free.
    if mode == "trinary" and (codes[values == UNKNOWN_GREY] == FREE).any():
        codes[np.abs(values - UNKNOWN_GREY) < 1] = UNKNOWN
        notes.append(
            Message(
                f"Grey {UNKNOWN_GREY}, which ROS saves for unknown space, stays unknown in spite "
                f"of free_thresh {free:g} (",
                Mention("ground", "unknown"),
                " makes it floor).",
            )
        )
    patches = measure.label(codes != FREE)
    is_noise = np.bincount(patches.ravel()) * resolution**2 < NOISE
    is_noise[patches[codes == OCCUPIED]] = is_noise[0] = False
    if is_noise.any():
        codes[is_noise[patches]] = FREE
        notes.append(f"Specks of unknown space under {NOISE:g} m² count as free: {is_noise.sum()}.")
    # A scan marks many walls only as the edge of the unknown, so that must block sight too.
    classes = [
        Class(name, {"space": name}, meaning)
        for name, meaning in (("free", "ground"), ("occupied", "obstacle"), ("unknown", "obstacle"))
    ]
    cos, sin = resolution * math.cos(yaw), resolution * math.sin(yaw)
    affine = (cos, sin, sin, -cos, x - rows * sin, y + rows * cos)
    side = max(rows, columns)
    grid = min(side, max(round(side * resolution / CELL), 100), 500)
    crs = reading.crs or "m"
    return Raster(codes, classes, affine, crs, notes, grid, image.thumbnail(), is_indoors=True)
