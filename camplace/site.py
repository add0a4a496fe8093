"""A site: what is to be watched, where cameras may stand and what is in the way, in metres."""

from __future__ import annotations

import copy
import json
import math
import os
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from .camera import MAX_LENGTH, mounting_heights, pixel_density
from .errors import InputError, flag, number, set_checked, whole
from .grid import edges
from .relief import Relief, relief
from .support.files import write_whole
from .support.stored_notes import advice_in, implied_by
from .support.units import UNITS
from .tasks import FACING_WITHIN, TASKS, target_heights, task_name
from .terrain import LEVEL, Terrain

ROLES = ("target", "mount", "ground", "obstacle", "backdrop")
UNEVEN_UNITS = "m, with a terrain: needs a newer camplace"
WALL_THICKNESS = 0.02  # metres, of an obstacle drawn as a line
POST_THICKNESS = 0.3  # metres, of an obstacle drawn as a point
GRAZE = 1e-6  # metres: obstacles shrink by this, so a sight line may touch one or start on it


@dataclass(frozen=True)
class Feature:
    """A shape and its role. The fields from `weight` to `task` are the demands of a zone."""

    geometry: shapely.Geometry
    role: str
    name: str = ""
    height: float | None = None  # of an obstacle, which without it blocks all; or of a mount
    weight: float | None = None  # None counts as 1 wherever no other zone gives a weight
    required: bool = False
    views: int = 1  # from different positions
    density: float = 0.0  # pixels per metre
    target_height: tuple[float, ...] | None = None  # metres, in place of the whole site's
    steepest: float | None = None  # degrees that a view may look down
    facing: float | None = None  # the compass bearing that its subject faces
    facing_within: float | None = None  # degrees either side of that; 30 unless given
    task: str = ""  # a name that fills in the heights, the density and the angles
    heights: tuple[float, ...] | None = None  # of a mount: the only ones on offer there
    price: float | None = None  # of a mount: paid once for each position in use, for no pole
    most_cameras: int | None = None  # that may stand in it, installed ones included
    min_height: float | None = None  # of an obstacle: its underside, with open ground below

    def __post_init__(self) -> None:
        if self.role not in ROLES:
            raise InputError(f"role must be one of {', '.join(ROLES)}, not {self.role!r:.60}")
        if not isinstance(self.geometry, shapely.Geometry):
            raise InputError(f"geometry must be a Shapely geometry, not {self.geometry!r:.60}")
        if not (np.abs(shapely.get_coordinates(self.geometry)) < 1e9).all():
            raise InputError("a coordinate is NaN, infinite or beyond 1e9 m")
        geometry = shapely.force_2d(self.geometry)
        height, weight = self.height, self.weight
        set_checked(
            self,
            geometry=geometry if geometry.is_valid else shapely.make_valid(geometry),
            name=str(self.name),
            height=None if height is None else number("height", height, 0, MAX_LENGTH, above=True),
            weight=None if weight is None else number("weight", weight, 0, 1e9),
            required=flag("required", self.required),
            views=whole("views", self.views, 1, 100),
            density=pixel_density(self.density),
            task=task_name(self.task or ""),
        )
        self._check_viewing()
        self._check_mounting()
        self._check_underside()

    def _check_underside(self) -> None:
        low = None if self.min_height is None else number("min_height", self.min_height, 0)
        if low and self.role != "obstacle":
            raise InputError(f"min_height is for an obstacle, not a {self.role}")
        if low and low >= (self.height or MAX_LENGTH):
            raise InputError(f"min_height must be below the obstacle's height, not {low:g}")
        set_checked(self, min_height=low or None)

    def _check_mounting(self) -> None:
        heights, price, most = self.heights, self.price, self.most_cameras
        if (heights is not None or price is not None) and self.role not in ("mount", "ground"):
            raise InputError(f"heights and price are for a mount or ground, not a {self.role}")
        if most is not None and self.role == "obstacle":
            raise InputError("most_cameras is not for an obstacle: give it to a zone around that")
        set_checked(
            self,
            heights=None if heights is None else mounting_heights(heights),
            price=None if price is None else number("price", price, 0, 1e12),
            most_cameras=None if most is None else whole("most_cameras", most, 0, 1e9),
        )

    def _check_viewing(self) -> None:
        task = TASKS.get(self.task)
        heights, steepest, within = self.target_height, self.steepest, self.facing_within
        if task:
            heights = task.target_height if heights is None else heights
            steepest = task.steepest if steepest is None else steepest
            set_checked(self, density=self.density or task.density)
        if self.facing is not None:
            within = (task.facing_within if task else FACING_WITHIN) if within is None else within
            within = number("facing_within", within, 0, 180, above=True)
            set_checked(
                self, facing=number("facing", self.facing) % 360 % 360, facing_within=within
            )
        elif within is not None:
            raise InputError(
                "facing_within needs facing: the compass bearing that the subject faces"
            )
        set_checked(
            self,
            target_height=None if heights is None else target_heights(heights),
            steepest=None if steepest is None else number("steepest", steepest, 0, 90, above=True),
        )

    @property
    def is_zone(self) -> bool:
        demands = self.weight is not None or self.required or self.views > 1 or self.density > 0
        return (demands or self.has_subject) and self.role in ("target", "ground")

    @property
    def has_subject(self) -> bool:
        """Whether it asks for heights or angles of its own."""
        return (self.target_height, self.steepest, self.facing) != (None, None, None)

    @property
    def mount_heights(self) -> tuple[float, ...]:
        """The only heights on offer there, if it says any."""
        return self.heights or ((self.height,) if self.height and self.role == "mount" else ())

    @property
    def has_terms(self) -> bool:
        """Whether it is a mount with heights or a price of its own."""
        return bool(self.mount_heights) or self.price is not None

    @cached_property
    def solid(self) -> shapely.Geometry:
        """The shape as an obstacle: lines and points get a thickness."""
        walls = parts(self.geometry, 1).buffer(
            WALL_THICKNESS / 2, cap_style="square", join_style="mitre"
        )
        posts = parts(self.geometry, 0).buffer(POST_THICKNESS / 2, quad_segs=2)
        return shapely.union_all([parts(self.geometry, 2), walls, posts])


@dataclass(frozen=True, repr=False)
class Site:
    """Features in planar metres, x east and y north, inside `bbox` (west, south, east, north)."""

    features: tuple[Feature, ...]
    bbox: tuple[float, float, float, float]
    name: str = "site"
    grid: int | None = None  # the site's own default grids
    coarse: int | None = None
    attribution: str = ""
    notes: tuple[str, ...] = ()  # what was assumed in reading or drawing it
    crs: str | None = None  # of these metres, when the site lies on the map
    source_crs: str | None = None  # of the file it came from, which plans are exported in
    source_unit: str = "m"  # likewise, for a drawing that is not on the map
    is_indoors: bool = False  # as floor plans are, so cameras off the walls hang from a ceiling
    is_reconstruction: bool = False  # of a real place, which its maps then say
    terrain: Terrain | None = None  # without one, the ground is flat
    storey: str | None = None  # the level that was read, of a map with levels

    def __post_init__(self) -> None:
        if len(self.bbox) != 4:
            raise InputError("bbox must be four numbers: west, south, east, north")
        west, south, east, north = (number("bbox", edge, -1e9, 1e9) for edge in self.bbox)
        if min(east - west, north - south) < 1e-3:
            raise InputError(f"the site has no extent: its bbox is {list(self.bbox)}")
        if not isinstance(self.source_unit, str) or self.source_unit not in UNITS:
            raise InputError(f"source_unit must be one of {', '.join(UNITS)}")
        if not isinstance(self.terrain, Terrain | None):
            raise InputError(f"terrain must be a Terrain, not {self.terrain!r:.60}")
        set_checked(
            self,
            features=tuple(self.features),
            bbox=(west, south, east, north),
            notes=tuple(self.notes),
            is_indoors=flag("is_indoors", self.is_indoors),
            is_reconstruction=flag("is_reconstruction", self.is_reconstruction),
            grid=None if self.grid is None else whole("the site's grid", self.grid, 1),
            coarse=None if self.coarse is None else whole("the site's coarse", self.coarse, 1),
        )

    def __repr__(self) -> str:
        west, south, east, north = self.bbox
        return f"<Site {self.name!r}, {east - west:.0f} × {north - south:.0f} m>"

    def having(self, *roles: str) -> tuple[Feature, ...]:
        return tuple(feature for feature in self.features if feature.role in roles)

    @cached_property
    def zones(self) -> tuple[Feature, ...]:
        return tuple(feature for feature in self.features if feature.is_zone)

    @property
    def zone_names(self) -> list[str]:
        return [zone.name or f"zone {number}" for number, zone in enumerate(self.zones, 1)]

    @cached_property
    def mount_heights(self) -> list[float]:
        """All that any mount offers."""
        return sorted({height for feature in self.features for height in feature.mount_heights})

    @cached_property
    def solid(self) -> shapely.Geometry:
        """The ground that obstacles and the terrain's columns stand on."""
        columns = [self.terrain.solid] if self.terrain and self.terrain.columns else []
        if columns and not self.standing:
            return parts(columns[0], 2)
        return _area([*(feature.solid for feature in self.standing), *columns])

    @cached_property
    def standing(self) -> tuple[Feature, ...]:
        """The obstacles that reach down to the ground."""
        return tuple(each for each in self.having("obstacle") if not each.min_height)

    @cached_property
    def overhead(self) -> tuple[Feature, ...]:
        """The obstacles with open ground under them."""
        return tuple(each for each in self.having("obstacle") if each.min_height)

    @property
    def is_uneven(self) -> bool:
        """Whether it has a terrain or anything overhead, so that sight needs three dimensions."""
        return bool(self.terrain or self.overhead)

    def elevation(self, points: ArrayLike) -> NDArray[np.float64]:
        """Of the bare ground at each (x, y), in metres; 0 without a terrain."""
        return (self.terrain or LEVEL).elevation(points)

    def levels(self, obstacle: Feature) -> tuple[float, float]:
        """The elevations of an obstacle's underside and top. They count from its lowest ground."""
        base = (self.terrain or LEVEL).lowest(obstacle.geometry)
        return base + (obstacle.min_height or -math.inf), base + (obstacle.height or math.inf)

    @cached_property
    def relief(self) -> Relief:
        obstacles = self.having("obstacle")
        outlines = shapely.buffer([each.solid for each in obstacles], -GRAZE, join_style="mitre")
        return relief(self.terrain or LEVEL, outlines, [*map(self.levels, obstacles)])

    @cached_property
    def target(self) -> shapely.Geometry:
        """The area to be watched, as a Shapely geometry, without points and lines."""
        return _area(each.geometry for each in self.having("target", "ground")) - self.solid

    @cached_property
    def mount(self) -> shapely.Geometry:
        """The area where cameras may stand, as a Shapely geometry, without points and lines."""
        if not self.having("target", "mount"):  # a wood's outline takes seconds to cut out
            return copy.copy(self.target)
        return _area(each.geometry for each in self.having("mount", "ground")) - self.solid

    @cached_property
    def watched(self) -> shapely.Geometry:
        """The part of `target` that lies in the extent."""
        extent, target = shapely.box(*self.bbox), self.target
        is_whole = self.terrain and extent.covers(target.envelope)  # columns are slow to cut
        return parts(target if is_whole else target & extent, 2)

    @cached_property
    def walls(self) -> Walls:
        return Walls((feature.solid, feature.height) for feature in self.standing)

    def thin(self, role: str, dimension: int) -> shapely.Geometry:
        """The points (dimension 0) or lines (1) that are a `target` or a `mount`."""
        shapes = [feature.geometry for feature in self.having(role, "ground")]
        return parts(shapely.geometrycollections(shapes), dimension)

    def to_geojson(self) -> dict[str, Any]:
        """The site in the project's own format, which loads back unchanged."""
        optional = {
            "grid": self.grid,
            "coarse": self.coarse,
            "attribution": self.attribution,
            "notes": list(self.notes),
            "advice": advice_in(self.notes),
            "is_indoors": self.is_indoors,
            "storey": self.storey,
            "georeference": self.crs and {"crs": self.crs, "source_crs": self.source_crs},
            "source_unit": self.source_unit != "m" and self.source_unit,
        }
        # Stated only where a reader would assume otherwise: stored runs are keyed by this content.
        assumed = implied_by(self.notes)
        facts = {key: getattr(self, key) for key in assumed if getattr(self, key) != assumed[key]}
        return {
            "type": "FeatureCollection",
            "name": self.name,
            "units": "m",
            "bbox": list(self.bbox),
            **{key: value for key, value in optional.items() if value},
            **facts,
            "features": [_feature_json(feature) for feature in self.features],
            **({"terrain": self.terrain.to_dict()} if self.terrain else {}),
        }

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the site as GeoJSON, which `load_site` reads back unchanged."""
        return write_whole(path, self.as_file())

    def as_file(self) -> str:
        # Releases before terrains refuse this unit, where they would read the site as flat.
        units = {"units": UNEVEN_UNITS} if self.terrain else {}
        return json.dumps(self.to_geojson() | units) + "\n"


class Walls:
    """The edges of obstacles, as rows (x0, y0, x1, y1, height) with the inside on their left."""

    def __init__(self, obstacles: Iterable[tuple[shapely.Geometry, float | None]]) -> None:
        by_height = defaultdict(list)
        for outline, height in obstacles:
            by_height[height or math.inf].append(outline)
        rows = [np.empty((0, 5))]
        for height, outlines in by_height.items():
            starts, ends = edges(shapely.union_all(outlines).buffer(-GRAZE, join_style="mitre"))
            rows.append(np.c_[starts, ends, np.full(len(starts), height)])
        self.edges = np.concatenate(rows)
        self.known_outlines: dict[Hashable, shapely.Geometry] = {}
        self.tree = shapely.STRtree(shapely.linestrings(self.edges[:, :4].reshape(-1, 2, 2)))


def parts(geometry: shapely.Geometry, dimension: int) -> shapely.Geometry:
    """The points (0), lines (1) or polygons (2) in a geometry, as one multi-part geometry."""
    pieces = shapely.get_parts(geometry)
    while (shapely.get_type_id(pieces) >= shapely.GeometryType.MULTIPOINT).any():
        pieces = shapely.get_parts(pieces)
    pieces = pieces[(shapely.get_dimensions(pieces) == dimension) & ~shapely.is_empty(pieces)]
    collect = (shapely.MultiPoint, shapely.MultiLineString, shapely.MultiPolygon)[dimension]
    return collect(list(pieces))


def _area(shapes: Iterable[shapely.Geometry]) -> shapely.Geometry:
    polygons = shapely.get_parts(parts(shapely.GeometryCollection(list(shapes)), 2))
    return parts(shapely.union_all(polygons), 2)


def _feature_json(feature: Feature) -> dict[str, Any]:
    properties = {
        field.name: getattr(feature, field.name)
        for field in fields(feature)
        if field.name != "geometry" and getattr(feature, field.name) != field.default
    }
    geometry = shapely.geometry.mapping(feature.geometry)
    return json.loads(
        json.dumps({"type": "Feature", "properties": properties, "geometry": geometry})
    )
