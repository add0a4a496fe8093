"""The meaning of each feature: as told, as its file says, or as its properties suggest."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import shapely

from ..errors import InputError, naming
from ..messages import Mention, Message, joined
from ..site import ROLES
from . import tags
from .drawing import Drawing, stands
from .layer import Layer, Shape
from .mounts import cap
from .options import ANY_ROLE
from .selectors import Selectors, examples, fits, has
from .source import base_name
from .text import folded, is_blank
from .units import with_units

EFFECTS = {
    "ground": "watched and mountable",
    "target": "watched",
    "mount": "mountable",
    "obstacle": "blocks sight",
    "water": "water",
    "backdrop": "only drawn",
    "ignore": "left out",
}
_VOCABULARY = {
    "obstacle": "obstacle building wall column 건물 벽",
    "water": "water river riverbank sea ocean lake pond bay canal reservoir 하천 바다",
    "ground": "ground land island islet pier deck gangway quay jetty floor 육지",
    "target": "target",
    "mount": "mount pole",
    "backdrop": "backdrop bridge",
}
WORDS = {word: meaning for meaning, words in _VOCABULARY.items() for word in words.split()}
LAND = ("land", "육지")
# Properties that say what a feature is, in OpenStreetMap and in common exports.
_KINDS = (
    *("kind", "type", "class", "category", "layer", "fclass", "종류", "구분"),
    *("natural", "waterway", "man_made", "place", "barrier", "landuse"),
)
_STRUCTURES = ("storage_tank", "silo", "gasometer")
_FILLERS = ("footprint", "footprints", "outline", "outlines", "polygon", "polygons", "lines")


def assign(layer: Layer, file: str, selectors: Selectors, height_unit: str | None) -> None:
    """Give a meaning to each shape that has one, with the reason if the file did not state it."""
    has_roles = any(folded(shape.properties.get("role")) in ROLES for shape in layer.shapes)
    caps = 0
    for shape in list(layer.shapes):
        shape.properties = with_units(tags.flattened(shape.properties), height_unit)
        role = shape.properties.get("role")
        with naming(shape.place):
            told = selectors.chosen(file, shape.properties)
            if not told and folded(role) in ROLES:
                shape.meaning, shape.basis = folded(role), "file"
                continue
            told = told or selectors.word("rest")
            if not told and not is_blank(role):
                raise InputError(
                    f"role must be one of {', '.join(ROLES)}, not {role!r:.60}. To say what it "
                    "means, use ",
                    Mention("ground", f"role={role!s:.60}" + "*" * (len(str(role)) > 60)),
                    " or the like",
                )
        if _is_label(shape):
            shape.meaning = "ignore"
            shape.said = "assumed", "ignore", "text and dimensions"
            continue
        if told:
            shape.meaning, reason = told
            shape.basis = "told"
            shape.is_building = bool(tags.building(shape.properties))
        elif not has_roles and (guess := _guess(shape.properties, layer)):
            word, reason = guess
            word = "obstacle" if word == "bridge" and tags.is_raised(shape.properties) else word
            shape.meaning, shape.is_land = WORDS[word], word in LAND
            shape.is_building = word in ("building", "건물") and not isinstance(layer, Drawing)
        elif cap(shape.properties) is not None:
            shape.meaning, caps = "backdrop", caps + 1
            continue
        else:
            if not has_roles and (kind := tags.barrier(shape.properties)):
                # A fenced area may still be the ground.
                shape.meaning = None if shape.geometry.area else "ignore"
                shape.said = "assumed", "ignore", f"{kind}, as one can see through or over it"
            continue
        reason = _follow_tags(shape, reason)
        shape.said = shape.basis, shape.meaning, base_name(reason) if reason == file else reason
        if shape.meaning in ("ground", "target") and (wall := _wall_round(shape)):
            layer.shapes.append(wall)
            wall.said = "assumed", "obstacle", str(tags.barrier(shape.properties))
    if caps:
        layer.notes.append(f"Features with most_cameras and no role only limit cameras: {caps}.")


def account(layer: Layer) -> list[str]:
    """Notes on the meanings that `assign` gave to the shapes that are still there."""
    reasons: dict[tuple[str, str], list[str]] = {}
    for (basis, meaning, reason), count in Counter(s.said for s in layer.shapes if s.said).items():
        reasons.setdefault((basis, meaning), []).append(f"{reason:.80} ({count})")
    return [meaning_note(*key, listed) for key, listed in reasons.items()]


def meaning_note(basis: str, meaning: str, things: list[str]) -> str:
    effect = "" if meaning == "water" else f" ({EFFECTS[meaning]})"
    opening = "As told," if basis == "told" else "Assumed"
    return Message(f"{opening} {meaning}{effect}: ", joined(", ", things), ".")


def _is_label(shape: Shape) -> bool:
    """Whether this is the text or a dimension of a drawing that was converted with ogr2ogr."""
    properties = shape.properties
    if re.search("AcDb(M?Text|Dimension|M?Leader|Attribute)", str(properties.get("subclasses"))):
        return True
    is_point = shapely.get_dimensions(shape.geometry) == 0
    return is_point and "layer" in properties and not is_blank(properties.get("text"))


def _follow_tags(shape: Shape, reason: str) -> str:
    """Correct an obstacle or water by its tags, unless the user named just that tag."""
    if shape.meaning not in ("obstacle", "water"):
        return reason
    where, tag = tags.off_the_ground(shape.properties) or ("", "")
    is_meant = shape.basis == "told" and set(re.split("[=,]", folded(reason))) >= {*tag.split("=")}
    is_overhead = (
        shape.meaning == "obstacle" and where == "over" and tags.is_raised(shape.properties)
    )
    if where and not (is_meant or is_overhead):
        shape.meaning, shape.basis = "ignore" if where == "under" else "backdrop", "assumed"
        return f"{tag}, which is {'underground' if where == 'under' else 'open underneath'}"
    if shape.meaning == "obstacle":
        shape.geometry = tags.as_built(shape.geometry, shape.properties)
    return reason


def _wall_round(shape: Shape) -> Shape | None:
    """The wall of an area that is tagged with one, as a walled yard is."""
    outline = tags.as_built(shape.geometry, shape.properties)
    if tags.is_opaque(shape.properties) and shape.geometry.area and not outline.area:
        return Shape(outline, shape.properties, shape.place, "obstacle")
    return None


def _guess(properties: Mapping[str, Any], layer: Layer) -> tuple[str, str] | None:
    """A word of the vocabulary, and the selector that shows where it was found."""
    own_layer = str(properties.get("layer") or "")
    if isinstance(layer, Drawing):
        word = stands(own_layer) or _known(folded(own_layer))
        return (word, f"layer={own_layer}") if word else None
    if properties.get("feature_type") == "footprint":  # IMDF's, whose category may be "ground"
        return None
    for key in (*_KINDS, "indoor"):
        if key in properties and (word := _known(folded(properties[key]))):
            return word, f"{key}={properties[key]}"
    if reason := tags.building(properties):
        return "building", reason
    if reason := tags.barrier(properties):
        return ("wall", reason) if tags.is_opaque(properties) else None
    if folded(properties.get("man_made")) in _STRUCTURES:
        return "building", f"man_made={properties['man_made']}"
    for key, word in (("water", "water"), ("extruded", "building")):
        if has(properties.get(key)):
            return word, key
    if has(properties.get("indoor")):  # a room, though its file be named for its building
        return None
    names = {
        own_layer: f"layer={own_layer}",
        layer.about.get("name", ""): f"the layer {layer.about.get('name')}",
        layer.name.rpartition(".")[0]: layer.name,
    }
    for name, reason in names.items():
        # Only the last word tells: "sea_walls" holds walls, and "building_site" no buildings.
        words = [each for each in re.findall(r"[^\W\d_]+", folded(name)) if each not in _FILLERS]
        word = _known(words[-1]) if words else None
        if word and WORDS[word] in ("obstacle", "water"):
            return word, reason
    return None


def _known(word: str) -> str | None:
    return next((form for form in (word, word.removesuffix("s")) if form in WORDS), None)


def settle_the_rest(layers: list[Layer], has_area: bool) -> None:
    """Polygons of no known meaning are the area if there is no other. The rest is left out."""
    unknown = [shape for layer in layers for shape in layer.shapes if shape.meaning is None]
    polygons = [shape for shape in unknown if shapely.get_dimensions(shape.geometry) == 2]
    everything = sum(len(layer.shapes) for layer in layers)
    if unknown and not has_area:
        if _differ(polygons) or (not polygons and len(unknown) == everything):
            choices = examples(shape.properties for shape in polygons or unknown)
            # What all of them share would make the buildings ground too.
            some = (c for c in choices if not all(fits(c, s.properties) for s in polygons))
            first = Mention("ground", next(some, choices[0] if choices else "rest"))
            second = joined(" ", [Mention("obstacle", "rest"), Mention("ground", "extent")])
            raise InputError(
                f"{len(unknown)} features have no role. Say what they are with ",
                ANY_ROLE,
                Message(", as in: ", first, ", or ", second, "."),
                f" There is: {', '.join(choices)}" if choices else "",
            )
        for shape in polygons:
            shape.meaning = "ground"
    taken = set() if has_area else {id(shape) for shape in polygons}
    for layer in layers:
        if count := sum(id(shape) in taken for shape in layer.shapes):
            things = [f"the polygons without a role in {layer.name} ({count})"]
            layer.notes.append(meaning_note("assumed", "ground", things))
        if left := [shape for shape in layer.shapes if shape.meaning is None]:
            such = ", ".join(examples((shape.properties for shape in left), 3))
            layer.notes.append(
                f"Features of {layer.name} without a role were left out: {len(left)}"
                + (f", such as {such}." if such else ".")
            )


def _differ(shapes: list[Shape]) -> bool:
    """Whether these seem to be several kinds of thing, or things that stand up from the ground."""
    if len(shapes) < 2:
        return False
    kinds = {tuple(folded(shape.properties.get(key)) for key in _KINDS) for shape in shapes}
    if len(kinds) > 1 or any(has(shape.properties.get("height")) for shape in shapes):
        return True
    # One polygon inside another is a building in its plot, or a zone in its area.
    geometries = shapely.make_valid([shape.geometry for shape in shapes[:1000]])
    outer, inner = shapely.STRtree(geometries).query(geometries, predicate="contains")
    return bool((outer != inner).any())
