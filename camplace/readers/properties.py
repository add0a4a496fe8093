"""A shape's properties as the fields of a Feature: name, height, demands and rules."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import shapely

from ..camera import MAX_LENGTH
from ..errors import InputError, number
from ..messages import Mention, Message, joined
from ..site import Feature
from .layer import Shape
from .mounts import rules
from .source import encodable
from .text import folded, is_blank
from .units import HEIGHTS, split_unit, written
from .values import METRES, PLAIN, quantity
from .zones import demands

STOREY = 3.0  # metres
HEADROOM = 2.0  # metres: under a building that starts so high, people walk and cameras see
TALLEST = 1000.0  # metres; more is a code for "unknown", or not in metres
_AREAS = ("ground", "target")
_STOREYS = ("building:levels", "num_floors", "levels", "floors", "storeys", "층수")
# GIS programs write "_" for ":", and a Shapefile cuts a name to ten letters.
SPELLINGS = {
    spelling: key
    for key in (
        *("building:levels", "building:min_level", "building:height", "building:part"),
        *("roof:height", "roof:levels", "measuredheight", "is_underground"),
    )
    for whole in (key, key.replace(":", "_"))
    for spelling in (whole, whole[:10])
    if spelling != key
}
_NOT_THE_TOP = re.compile("min_|roof:|target_|^heights$")
_LIKE_A_HEIGHT = re.compile(r"height|hgt|h(?:ö|oe)he|hauteur|altura|높이|floors|stor(?:ey|ie)s")


class FeatureMaker:
    """Makes features, and keeps count of what it had to assume or repair."""

    def __init__(self, obstacle_height: float | str | None, unit: str | None) -> None:
        self.unit = unit
        named = isinstance(obstacle_height, str)
        self.height_property = folded(obstacle_height) if named else None
        self.default_height = None if isinstance(obstacle_height, str) else obstacle_height
        self.counts: Counter[str] = Counter()
        self.unreadable: list[str] = []
        self.ignored: list[str] = []  # properties that are only named like a zone's
        self.not_terms: list[str] = []  # or like a mount's
        self.topless: list[str] = []  # obstacles that are no higher than their underside
        self.unused: Counter[str] = Counter()  # properties that may hold the heights

    def feature(self, shape: Shape) -> Feature:
        assert shape.meaning is not None
        geometry, properties = shape.geometry, shape.properties
        if not geometry.is_valid:
            self.counts["repaired"] += 1
            if shape.basis != "file":  # parts that overlap are one area, and not a hole
                geometry = shapely.make_valid(geometry, method="structure")
        terms, ignored = rules(shape)
        self.not_terms += [f"{shape.place}: {reason}" for reason in ignored]
        self.counts.update(f"with {key}" for key in terms if shape.basis != "file")
        if shape.meaning == "water":
            return Feature(geometry, "backdrop", "water", **terms)
        name = properties.get("name")
        is_unnamed = name is None or name != name  # pandas writes NaN
        fields: dict[str, Any] = {"name": "" if is_unnamed else encodable(str(name))}
        if shape.meaning == "obstacle":
            fields["height"], fields["min_height"] = self._levels(shape)
        elif shape.basis == "file" and type(height := properties.get("height")) is float:
            fields["height"] = height if height > 0 else None
        if shape.meaning in _AREAS or shape.basis == "file":
            asked, ignored = demands(properties, has_role=shape.basis == "file")
            fields |= asked
            self.counts["facing"] += asked.keys() == {"facing"} and shape.meaning in _AREAS
            self.ignored += [f"{shape.place}: {reason}" for reason in ignored]
        feature = Feature(geometry, shape.meaning, **fields | terms)
        self.counts["zones"] += feature.is_zone and shape.basis != "file"
        return feature

    def _levels(self, shape: Shape) -> tuple[float | None, float | None]:
        """An obstacle's top and underside."""
        height, is_own = self._height(shape), shape.basis == "file"
        try:
            low = underside(shape.properties, MAX_LENGTH - 1 if is_own else TALLEST)
        except InputError as error:
            self.unreadable.append(f"{shape.place}: {error}")
            return height, None
        if not low:
            return height, None
        if shape.is_building and low < HEADROOM:
            self.counts["plinths"] += 1
            return height, None
        self.counts["overhead"] += not is_own
        if height and height <= low:
            self.topless.append(shape.place)
            return None, low
        return height, low

    def _height(self, shape: Shape) -> float | None:
        self.counts["found"] += self.height_property in shape.properties
        named = SPELLINGS.get(self.height_property or "", self.height_property)
        keys = (named,) if named else HEIGHTS
        is_own = shape.basis == "file"
        for key in dict.fromkeys((*keys, *_STOREYS)):
            value = shape.properties.get(key)
            if is_blank(value) or folded(value) == "nan":
                continue
            source = "storeys" if key in _STOREYS else "stated"
            try:
                if key in _STOREYS:
                    height = STOREY * _greatest(key, value, PLAIN)
                    height += self._roof(shape) if height else 0
                else:
                    height = _greatest(key, written(value, split_unit(key)[1] or self.unit), METRES)
                if height:  # GIS programs write 0 for "unknown"
                    number(key, height, 0, MAX_LENGTH if is_own else TALLEST, above=True)
                    self.counts[source] += not is_own or source == "storeys"
                    self.counts["readable"] += 1
                    return height
            except InputError as error:
                self.unreadable.append(f"{shape.place}: {error}")
                self.counts["own unreadable"] += is_own
        self.counts["unknown"] += not is_own or self.default_height is not None
        self.unused.update(
            key
            for key, value in shape.properties.items()
            if _LIKE_A_HEIGHT.search(key) and not is_blank(value)
            if (usual := SPELLINGS.get(key, key)) not in (*keys, *_STOREYS)
            if split_unit(key)[0] not in keys and not _NOT_THE_TOP.match(usual)
        )
        return self.default_height

    def _roof(self, shape: Shape) -> float:
        """What a roof adds to the storeys, which OpenStreetMap counts without it."""
        for key, units, step in (("roof:height", METRES, 1.0), ("roof:levels", PLAIN, STOREY)):
            if not is_blank(value := shape.properties.get(key)) and folded(value) != "nan":
                try:
                    return number(key, step * _greatest(key, value, units), 0, TALLEST)
                except InputError as error:
                    self.unreadable.append(f"{shape.place}: {error}")
        return 0.0

    def notes(self) -> list[str]:
        counts = self.counts
        if self.height_property and not counts["found"]:
            raise InputError(f"no obstacle has the property {self.height_property!r:.60}")
        # One odd height among good ones is the data's; if a site file has no other, it is a slip.
        if counts["own unreadable"] and not counts["readable"] and not self.default_height:
            raise InputError(self.unreadable[0])
        unknown: str = Message(
            "so blocking at any height (", Mention("obstacle_height"), " gives one)"
        )
        if self.default_height:
            unknown = f"so {self.default_height:g} m as told"
        heights = {
            "stated": "stated",
            "storeys": f"from storeys of {STOREY:g} m",
            "unknown": Message("unknown, ", unknown),
        }
        listed = [
            Message(f"{counts[key]} ", words) for key, words in heights.items() if counts[key]
        ]
        notes: list[str] = (
            [Message("Heights of obstacles: ", joined("; ", listed), ".")] if listed else []
        )
        if self.unreadable:
            notes.append(
                f"Heights that could not be read, and count as not stated: {len(self.unreadable)}, "
                f"such as {self.unreadable[0]}."
            )
        if count := counts["overhead"]:
            notes.append(f"Obstacles overhead, which block only above their underside: {count}.")
        if count := counts["plinths"]:
            notes.append(
                f"Buildings that start under {HEADROOM:g} m up stand on the ground: {count}."
            )
        if self.topless:
            notes.append(
                "Obstacles whose height is not above their min_height block at any height above "
                f"it: {len(self.topless)}, such as {self.topless[0]}."
            )
        if self.unused:
            key = self.unused.most_common(1)[0][0]
            fix = Mention("obstacle_height", key, "give")
            notes.append(Message(f"If {key:.40} holds the heights, ", fix, "."))
        if counts["zones"]:
            notes.append(f"Zones, by properties such as weight, task or facing: {counts['zones']}.")
        if counts["facing"]:
            notes.append(f"Zones by a facing alone, seen only from the front: {counts['facing']}.")
        if count := counts["with height"] + counts["with heights"]:
            notes.append(f"Mounts where cameras hang only at the height that they state: {count}.")
        if count := counts["with price"]:
            notes.append(f"Mounts whose price is paid for each position in use: {count}.")
        notes += [
            f"Properties that are named like a {whose}'s, but were ignored: {len(ignored)}, "
            f"such as {ignored[0].rstrip('?')}."
            for whose, ignored in (("zone", self.ignored), ("mount", self.not_terms))
            if ignored
        ]
        if counts["repaired"]:
            notes.append(f"Shapes that crossed themselves were repaired: {counts['repaired']}.")
        return notes


def underside(properties: Mapping[str, Any], highest: float = TALLEST) -> float:
    """The metres of open air under an obstacle, as stated or by the storeys that it skips."""
    for key, step in (("min_height", 1), ("building:min_level", STOREY), ("min_floor", STOREY)):
        if not is_blank(value := properties.get(key)) and folded(value) != "nan":
            low = step * quantity(key, value, METRES if step == 1 else PLAIN)
            if low > 0:  # GIS programs write 0 for "unknown", and a cellar starts below 0
                return number(key, low, 0, highest)
    return 0.0


def _greatest(key: str, value: Any, units: dict[str, float]) -> float:
    """A number, or the greatest of several, as in "3;4" and "10-12"."""
    if not isinstance(value, str):
        return number(key, value)
    several = re.split(r";|(?<=\d)\s*[-–]\s*(?=\d)", value[:100].lstrip("~≈ "))
    last = re.sub(r"^[\d\s.,]*", "", several[-1]).strip()
    unit = last if len(several) > 1 and last in units else ""
    return max(quantity(key, each, units, unit=unit) for each in several)
