"""The storeys that a feature says it is on, in the ways that maps write them."""

import re
from collections.abc import Mapping
from typing import Any

from .text import folded, is_blank

KEYS = ("level", "floor", "storey", "story", "floor_id", "floor_no", "층")
_NUMBER = r"[-+]?\d{1,9}(?:\.\d+)?"
_GROUND = ("g", "gf", "ground", "ground floor", "eg", "rdc")
_NAMES = (*_GROUND, "b", "m", "lg", "ug", "og", "basement", "mezzanine", "first", "second", "third")


def levels(value: Any) -> set[str]:
    """The storeys in a value such as 1, "0;1", "-2--1", "B1" or a list."""
    if isinstance(value, list | tuple):
        return {level for each in value for level in levels(each)}
    found = set()
    for word in re.split("[;,]", folded(value)[:1000].replace("−", "-")):
        word = word.strip()
        if span := re.fullmatch(r"(-?\d{1,3})\s*[-–]\s*(-?\d{1,3})", word):
            low, high = sorted(map(int, span.groups()))
            found |= set(map(str, range(low, high + 1)))
        elif re.fullmatch(_NUMBER, word):
            found.add(folded(float(word)))
        elif not is_blank(word) and word != "nan":
            found.add(word)
    return found


def stated(properties: Mapping[str, Any]) -> set[str]:
    """Those of a feature. `floor=wood` and `level=high` are none."""
    if "has_parts" in properties or "sources" in properties:  # Overture's level only orders shapes
        return set()
    value = next((properties[key] for key in KEYS if not is_blank(properties.get(key))), None)
    found = levels([value, properties.get("repeat_on")])
    return {level for level in found if re.search(r"\d", level) or level in _NAMES}


def rank(level: str) -> tuple[bool, float, str]:
    """An order that starts at the ground, goes up, and ends with the basements."""
    digits = re.search(r"\d+(?:\.\d+)?", level)
    is_below = bool(re.match(r"-|b\d|b$|basement|lg|ug|지하", level))
    return is_below, float(digits[0]) if digits else float(level not in _GROUND), level


def is_same(one: str, other: str) -> bool:
    """Whether two names, such as G and 0 or B1 and -1, mean one storey."""
    are_numbered = all(re.search(r"\d", each) or each in _GROUND for each in (one, other))
    return rank(one)[:2] == rank(other)[:2] if are_numbered else one == other
