"""One rule for the unit of a length: its value's, its property's name's, the user's, or metres."""

import re
from functools import lru_cache
from typing import Any

from .text import folded, is_blank

HEIGHTS = ("height", "building:height", "높이", "est_height", "measuredheight")
_UPRIGHT = (*HEIGHTS, "heights", "min_height", "roof:height", "target_height")
_LENGTHS = {key.replace(":", "_"): key for key in (*_UPRIGHT, "radius", "diameter")}
# A Shapefile cuts "height_feet" and "height_metres" short.
_UNITS = {"ft": "ft|feet|fee|foot", "m": "m|met|meters?|metres?", "cm": "cm", "mm": "mm"}
_UNITS["in"] = "in|inch|inches"


@lru_cache(maxsize=1024)
def split_unit(key: str) -> tuple[str, str]:
    """("height", "ft") for height_ft, "height (feet)" or heightft. The unit may be ""."""
    for unit, spellings in _UNITS.items():
        if found := re.fullmatch(rf"(.+?)(?:[\W_]+|(?<=ht)|(?<=gt))(?:{spellings})\W?", key[:99]):
            return found[1], unit
    return key, ""


def is_bare(value: Any) -> bool:
    """Whether a value is one or more numbers, other than 0, with no unit."""
    return bool(re.fullmatch(r"(?=.*[1-9])[-–~≈\d\s.,;\[\]]+", folded(value)[:200]))


def with_units(properties: dict[str, Any], height_unit: str | None) -> dict[str, Any]:
    """The properties, with each length also under its usual name and with its unit written."""
    result = dict(properties)
    for key, value in properties.items():
        name, unit = split_unit(key)
        usual = _LENGTHS.get(name.replace(":", "_"))
        if usual and unit and (is_blank(own := result.get(usual)) or folded(own) in ("0", "nan")):
            result[usual] = written(value, unit)
        elif height_unit and key in _UPRIGHT and result[key] is value:
            result[key] = written(value, height_unit)
    return result


def written(value: Any, unit: str | None) -> Any:
    if isinstance(value, list):
        return [written(each, unit) for each in value]
    return f"{value} {unit}" if unit and is_bare(value) else value
