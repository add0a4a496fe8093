"""Layers to one site: their extent, the area that none of them draws, and the shore."""

from collections import Counter
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

import shapely

from ..errors import InputError, naming, number
from ..messages import Mention, Message
from ..site import Feature, Site, parts
from . import tags
from .coordinates import to_metres
from .drawing import Drawing, fill, floor
from .indoors import open_buildings
from .layer import Box, Layer, Shape
from .limits import MAX_FEATURES, MAX_SIDE, MAX_VERTICES, NEAR, within
from .mounts import cap
from .options import ANY_ROLE, Reading
from .properties import FeatureMaker
from .rasters.picture import INDOORS
from .review import little_left, unused
from .roles import account, meaning_note, settle_the_rest
from .selectors import Selectors, has
from .storeys import keep_one_storey
from .terrain.reading import with_terrain
from .terrain.tiles import Tile
from .units import is_bare, written
from .values import quantity
from .vectors.geojson import corners

PAPER_SHORE = 100.0  # metres of land beside the water, as in the project's plans of its four sites
MARGIN = 10.0  # metres round shapes that lie in one line, and so have no extent
THICKEST_POST = 5.0  # a lesser diameter of a tree or a pole cannot be meant in millimetres
_AREAS = ("ground", "target")


def assemble(
    layers: list[Layer], reading: Reading, selectors: Selectors, tiles: dict[str, list[Tile]]
) -> Site:
    shapes = [shape for layer in layers for shape in layer.shapes]
    within(len(shapes), MAX_FEATURES, "features")
    within(sum(shapely.get_num_coordinates(s.geometry) for s in shapes), MAX_VERTICES, "vertices")
    selectors.check_all_used()
    storey = keep_one_storey(layers, reading)
    shapes = [shape for layer in layers for shape in layer.shapes]
    for layer in layers:
        layer.notes += [*account(layer), *unused(layer, reading)]
    # A file with roles says all there is to say; nothing is added to it unasked.
    has_roles = not shapes or any(shape.basis == "file" for shape in shapes)
    is_stated = has_roles and not selectors.gives(*_AREAS)
    told_extent = selectors.word("extent")
    extent_is_area = told_extent is not None and told_extent[0] in _AREAS
    settle_the_rest(layers, is_stated or extent_is_area or bool(_having(shapes, *_AREAS)))

    focus = _focus(layers, reading)
    place = to_metres(layers, focus)
    for layer in layers:
        _draw_circles(layer)
        if isinstance(layer, Drawing):
            fill(layer)
    frame = _frame(layers, focus, reading)
    bbox = _bbox(frame, is_projected=bool(place) and "crs" not in focus.about)
    notes = [note for layer in layers for note in (*layer.about.get("notes", ()), *layer.notes)]
    notes += storey
    is_indoors = any(layer.about.get("is_indoors") for layer in layers)
    if open_buildings(shapes, notes) and not is_indoors:
        notes.append(INDOORS)
        is_indoors = True

    water = shapely.union_all([shapely.make_valid(s.geometry) for s in _having(shapes, "water")])
    extra = []
    what = "the whole extent" + ("" if water.is_empty else " but the water")
    if told_extent:
        extra.append(Shape(frame - water, {}, "the extent", told_extent[0], "told"))
    elif not is_stated and not _having(shapes, *_AREAS) and _having(shapes, "obstacle", "water"):
        is_coast = not _having(shapes, "obstacle")
        extra.append(Shape(frame - water, {}, "the extent", "ground", is_land=is_coast))
        if (inside := floor(layers)) is not None:
            extra[0].geometry = inside - water
            outside = Mention("ground", "extent")
            what = Message("the inside of the outer walls (", outside, " adds the outside)")
            notes.append(INDOORS)
            is_indoors = True
    for shape in extra:
        notes.append(meaning_note(shape.basis, str(shape.meaning), [what]))
    layers = [*layers, Layer(focus.name, extra)]
    shapes += extra
    notes += _keep_shore(shapes, reading.shore, frame)
    targets = _having(shapes, "target")
    if targets and not is_stated and not _having(shapes, "ground", "mount"):
        for shape in targets:
            shape.meaning = "ground"
        stand = "Nothing is a mount, so cameras may stand on the targets"
        notes.append(Message(f"{stand} (", Mention("mount"), " names one)."))

    maker = FeatureMaker(reading.obstacle_height, reading.height_unit)
    features = [feature for layer in layers for feature in _features(layer, maker, frame, notes)]
    notes += [note for note in maker.notes() if note not in notes]  # a saved site has its own
    if any(shape.basis == "assumed" and shape.meaning for shape in shapes):
        notes.append(Message(ANY_ROLE, " changes a role.", is_hint=True))
    about: dict[str, Any] = focus.about | place
    credits = dict.fromkeys(layer.about.get("attribution") for layer in layers)
    about |= {"notes": tuple(notes), "attribution": "; ".join(filter(None, credits))}
    about["is_indoors"] = is_indoors
    about["is_reconstruction"] = any(layer.about.get("is_reconstruction") for layer in layers)
    about.setdefault("name", PurePosixPath(focus.name).stem)
    if reading.extent:
        about |= {"grid": None, "coarse": None}
    site = Site(tuple(features), bbox, **about)
    if not is_stated and not site.having(*_AREAS):
        if _having(shapes, *_AREAS):
            raise InputError("nothing is left to watch: all of it lies outside the extent")
        areas = Mention("ground", others=("target",))
        raise InputError("the site has no targets: say what to watch with ", areas)
    site = with_terrain(site, layers, tiles, reading)
    # A site that was saved must load back unchanged.
    is_saved = focus.frame is not None and "name" in focus.about and not reading.extent
    is_saved &= not tiles and all(shape.basis == "file" for shape in shapes)
    warnings = [] if is_saved else [each for each in little_left(site, shapes) if each not in notes]
    return replace(site, notes=(*site.notes, *warnings)) if warnings else site


def _having(shapes: list[Shape], *meanings: str) -> list[Shape]:
    return [shape for shape in shapes if shape.meaning in meanings]


def _focus(layers: list[Layer], reading: Reading) -> Layer:
    """The layer that gives the site its name and its coordinates."""
    if reading.extent is None:
        return next((layer for layer in layers if _having(layer.shapes, *_AREAS)), layers[0])
    west, south, east, north = (edge * layers[0].unit for edge in reading.extent)
    layers[0].frame = corners((west, south, east, north))
    return layers[0]


def _frame(layers: list[Layer], focus: Layer, reading: Reading) -> shapely.Geometry:
    """The extent: that of the files with targets and mounts, so a city's buildings add none."""
    deciding = [layer for layer in layers if _having(layer.shapes, *_AREAS, "mount")] or layers
    if focus.frame is not None and (reading.extent or deciding == [focus]):
        kept = [s.geometry for layer in layers for s in layer.shapes if not s.geometry.is_empty]
        if kept and not shapely.intersects(shapely.envelope(kept), focus.frame).any():
            box = Mention("extent") if reading.extent else "bbox"
            raise InputError(
                Message("nothing lies inside the ", box),
                f". It is west, south, east, north, in the coordinates of {focus.name}; "
                "are x and y swapped?",
            )
        return focus.frame
    outlines = []
    for layer in deciding:
        kept = [s.geometry for s in layer.shapes if _gives_extent(s)]
        outlines += kept if layer.frame is None else [layer.frame]
    if all(outline.is_empty for outline in outlines):
        raise InputError(f"{focus.name} has no shapes, so the site has no targets")
    west, south, east, north = shapely.total_bounds(outlines)
    margin = MARGIN if min(east - west, north - south) < 0.1 else 0.0
    return shapely.box(west - margin, south - margin, east + margin, north + margin)


def _gives_extent(shape: Shape) -> bool:
    is_bare_cap = shape.meaning == "backdrop" and cap(shape.properties) is not None
    return shape.meaning not in (None, "ignore") and not is_bare_cap


def _bbox(frame: shapely.Geometry, is_projected: bool) -> Box:
    if not is_projected:
        return frame.bounds
    west, south, east, north = (round(edge, 2) + 0.0 for edge in frame.bounds)
    return west, south, east, north


def _keep_shore(shapes: list[Shape], told: float | None, frame: shapely.Geometry) -> list[str]:
    """Cut the ground back to a strip along the water."""
    waters = [
        shapely.make_valid(shape.geometry)
        for shape in shapes
        if shape.meaning == "water"
        or (shape.meaning == "backdrop" and shape.properties.get("name") == "water")
    ]
    if told and not waters:
        raise InputError(
            Mention("shore"), " needs water, and the site has none: name it with ", Mention("water")
        )
    # Where land is told apart from islands and piers, those stay whole.
    land = [shape for shape in shapes if shape.is_land]
    land = land or (_having(shapes, *_AREAS) if told else [])
    if not land or not waters:
        return []
    width = told or PAPER_SHORE
    near = shapely.union_all(waters) & frame.buffer(width)
    strip = near.simplify(width / 500).buffer(width)
    for shape in land:
        dimension = int(shapely.get_dimensions(shape.geometry))
        shape.geometry = parts(shapely.make_valid(shape.geometry) & strip, max(dimension, 0))
    rule = f"only land within {width:g} m of the water counts"
    if all(shape.geometry.is_empty for shape in _having(shapes, *_AREAS)):
        raise InputError(f"nothing is left to watch, as {rule}: give a wider ", Mention("shore"))
    if told:
        return [f"As told, {rule}."]
    return [Message(f"Assumed that {rule} (", Mention("shore"), " changes that).")]


def _draw_circles(layer: Layer) -> None:
    """A point with a radius is a disc, as web maps store one."""
    counts: Counter[str] = Counter()
    for shape in layer.shapes:
        key = next((k for k in ("radius", "diameter") if has(shape.properties.get(k))), None)
        if key and shape.meaning not in (None, "ignore") and shape.geometry.geom_type == "Point":
            value, words = (
                shape.properties[key],
                "with a radius or a diameter, in metres, are discs",
            )
            is_post = key == "diameter" and shape.basis != "file" and tags.is_post(shape.properties)
            try:
                with naming(f"{layer.name}: {shape.place}"):
                    if is_post and is_bare(value) and quantity(key, value) > THICKEST_POST:
                        value = written(value, "mm")
                        words = "that are trees or poles, with a diameter in millimetres, are discs"
                    size = number(key, quantity(key, value), 0, MAX_SIDE) / (
                        1 + (key == "diameter")
                    )
                shape.geometry = shape.geometry.buffer(size, quad_segs=32)
            except InputError:
                if not is_post:
                    raise
                words = "whose diameter could not be read stay points"
            counts[words] += 1
    layer.notes += [f"Points {words}: {count}." for words, count in counts.items()]


def _features(
    layer: Layer, maker: FeatureMaker, frame: shapely.Geometry, notes: list[str]
) -> list[Feature]:
    features = []
    outside: Counter[bool] = Counter()
    for shape in layer.shapes:
        if shape.meaning in (None, "ignore") or (shape.basis != "file" and shape.geometry.is_empty):
            continue
        away = 0 if shape.basis == "file" else frame.distance(shape.geometry.envelope)
        # A camera that is already in place may stand outside, and look in past an obstacle.
        is_kept = not away or (shape.meaning == "obstacle" and away <= NEAR)
        outside[is_kept] += away > 0
        if is_kept:
            with naming(f"{layer.name}: {shape.place}"):
                features.append(maker.feature(shape))
    if outside[True]:
        notes.append(f"Obstacles outside the extent, which still block sight: {outside[True]}.")
    if outside[False]:
        notes.append(
            f"Features of {layer.name} outside the extent were left out: {outside[False]}."
        )
    return features
