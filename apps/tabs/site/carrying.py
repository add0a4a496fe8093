"""What was drawn and edited by hand, carried over to a new scale or a new reading of the files."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from functools import partial
from typing import Any

import numpy as np
import shapely

from camplace.projection import convert
from camplace.site import Feature, Site, parts

from .reading import Found

Move = Callable[[Any], Any]  # of rows of (x, y)
_ALIKE = 0.3  # the share of their joint area that two versions of one shape have in common
_WOBBLE = 0.03  # metres by which two readings of one wall differ


def scaled(site: Site, factor: float) -> Site:
    features = tuple(_moved(each, lambda xy: xy * factor) for each in site.features)
    west, south, east, north = (factor * edge for edge in site.bbox)
    return replace(site, features=features, bbox=(west, south, east, north))


def carried(old: Found, edited: Site, new: Found) -> Site:
    """The new reading, with all that makes `edited` differ from the old one."""
    assert old.site is not None
    assert new.site is not None
    read, kept, move = set(old.site.features), set(edited.features), _between(old, new)
    drawn = [_moved(each, move) for each in edited.features if each not in read]
    features = list(new.site.features)
    for before in (_moved(each, move) for each in old.site.features if each not in kept):
        after, fresh = _version(before, drawn), _version(before, features)
        if fresh is not None and after is None:
            del features[fresh]
        elif fresh is not None and after is not None:
            features[fresh] = _changed_alike(features[fresh], before, drawn.pop(after))
    return replace(new.site, features=(*features, *drawn))


def _between(old: Found, new: Found) -> Move:
    assert old.site is not None
    assert new.site is not None
    boxes: tuple[Sequence[float], Sequence[float]] = old.site.bbox, new.site.bbox
    units = [(each.options.crs, each.options.scale) for each in (old, new)]
    if old.picture and new.picture:
        boxes = old.picture.bbox, new.picture.bbox
    elif units[0] == units[1]:
        if not (old.site.crs and new.site.crs) or old.site.crs == new.site.crs:
            return lambda xy: xy
        return partial(convert, source=old.site.crs, target=new.site.crs)
    (low, high), (new_low, new_high) = np.reshape(boxes, (2, 2, 2))
    factor = (new_high - new_low)[0] / (high - low)[0]  # one, so that another page bends nothing
    return lambda xy: xy * factor + (new_low - low * factor)


def _moved(feature: Feature, move: Move) -> Feature:
    return replace(feature, geometry=shapely.transform(feature.geometry, move))


def _version(feature: Feature, among: Sequence[Feature]) -> int | None:
    """Which of these is much the same shape. Of equals, one of the same role."""
    shapes = np.array([each.geometry for each in among], object)
    likeness = {}
    for index in np.flatnonzero(shapely.dwithin(shapes, feature.geometry, _WOBBLE)).tolist():
        one, other = feature.solid, among[index].solid
        share = (one & other).area / max((one | other).area, 1e-12)
        is_kin = among[index].role == feature.role
        if share > (_ALIKE if is_kin else 0.99):
            likeness[index] = share + is_kin
    return max(likeness, key=likeness.__getitem__, default=None)


def _changed_alike(fresh: Feature, before: Feature, after: Feature) -> Feature:
    names = (each.name for each in fields(Feature))
    changes = {n: getattr(after, n) for n in names if getattr(after, n) != getattr(before, n)}
    old, new = before.geometry, after.geometry
    if "geometry" in changes and old.area and not old.equals_exact(fresh.geometry, 1e-6):
        # A hair's breadth, where rounding alone parts two outlines, was not edited.
        lost, gained = (each.buffer(-1e-6) for each in (old - new, new - old))
        lost = lost.buffer(_WOBBLE, join_style="mitre") - new
        gained = gained.buffer(2e-6, join_style="mitre")
        changes["geometry"] = parts((fresh.geometry - lost) | gained, 2)
    return replace(fresh, **changes)
