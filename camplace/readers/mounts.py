"""The properties that say where cameras may hang: a mount's heights and price, a zone's cap."""

import re
from collections.abc import Mapping
from typing import Any

from ..camera import mounting_heights
from ..errors import InputError, number
from .layer import Shape
from .text import folded, is_blank
from .values import PLAIN, lengths, quantity, without_currency

HIGHEST = 50.0  # metres; on someone else's map, more is likelier an altitude than a mount
_CAPS = ("most_cameras", "most_camer")  # the second is a Shapefile's
_HEIGHTS = ("height", "높이")


def cap(properties: Mapping[str, Any]) -> Any:
    """`most_cameras` as it is written, or None."""
    return next((properties[key] for key in _CAPS if _is_given(properties.get(key))), None)


def rules(shape: Shape) -> tuple[dict[str, Any], list[str]]:
    """The fields of a Feature, and why each property that seems not meant for us was ignored."""
    given = [key for key in ("heights", *_HEIGHTS, "price") if _is_given(shape.properties.get(key))]
    fields: dict[str, Any] = {}
    if (most := cap(shape.properties)) is not None:
        fields["most_cameras"] = quantity("most_cameras", most, PLAIN)
    # Maps use "height" and "price" for other things, so they need a sign of being ours.
    is_meant, ignored = shape.basis == "file" or "heights" in given, []
    for key in given:
        is_height = key in _HEIGHTS
        if shape.meaning not in ("mount", "ground"):
            if not is_height and (shape.basis == "file" or shape.meaning == "target"):
                ignored.append(f"{key}, which only a mount or ground can have")
        elif is_height and fields.keys() & {"height", "heights"}:
            continue
        elif shape.meaning == "ground" and is_height:
            ignored.append(f"{key}, which on ground is not the cameras' (for that, write heights)")
        elif shape.meaning == "ground" and not is_meant:
            ignored.append("price, which on ground needs a role or heights beside it")
        else:
            try:
                fields |= _read(key, shape.properties[key], is_meant)
            except InputError as error:
                if is_meant:
                    raise
                ignored.append(str(error))
    return fields, ignored


def _read(key: str, value: Any, is_meant: bool) -> dict[str, Any]:
    if key == "price":
        bare = without_currency(value[:200])[0] or value if isinstance(value, str) else value
        return {key: number(key, quantity(key, bare, PLAIN, decimal=None, thousands=True), 0, 1e12)}
    if key == "heights" and re.fullmatch(r"\d+,\d+\D*", text := folded(value)):
        fix = f"write {text.replace(',', '.')} for one, or {text.replace(',', ';')} for two"
        raise InputError(f"heights {text!r:.40} is ambiguous: {fix:.100}")
    found = lengths(key, value)
    if found == [0] and key != "heights":  # GIS programs write 0 for "unknown"
        return {}
    heights = mounting_heights(found)
    if not is_meant and heights[-1] > HIGHEST:
        raise InputError(f"{key} {heights[-1]:g} m, which may be an altitude (else write heights)")
    return {"heights": heights} if key == "heights" or heights[1:] else {"height": heights[0]}


def _is_given(value: Any) -> bool:
    return not is_blank(value) and folded(value) not in ("nan", "[]")
