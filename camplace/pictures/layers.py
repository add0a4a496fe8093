"""What a picture shows, as plain data that any plotting library can draw."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ..camera import Camera
from ..grid import Grid
from ..site import parts
from .palette import STYLES, Style

Box = tuple[float, float, float, float]
_KINDS = {0: "point", 1: "line", 2: "area"}
_BAR_HEIGHT = 1 / 9  # of a map's longer side: the room that a scale bar takes
_WATCHED = ("ground", "target", "target water", "thin target", "thin mount")


class Heading(NamedTuple):
    x: float
    y: float
    pan: float


@dataclass(frozen=True)
class MapLayer:
    """Shapes of one kind (area, line, point or text) in one style; or an image, in a box.

    `table` has a value for each shape: what hovering shows or, under "text", what is written.
    """

    key: str
    kind: str
    shapes: Sequence[shapely.Geometry]
    style: Style
    label: str = ""  # in the legend
    table: dict[str, list[str]] = field(default_factory=dict)
    image: Any = field(default=None, compare=False)  # RGBA bytes, with the southern row first

    def points(self) -> NDArray[np.float64]:
        return shapely.get_coordinates(list(self.shapes))

    def path(self) -> NDArray[np.float64]:
        """Every line as rows of (x, y), with a row of NaN between one line and the next."""
        return _joined(shapely.get_parts(list(self.shapes)))

    def polygons(self) -> list[dict[str, Any]]:
        """Each shape as HoloViews' Polygons takes it: x, y and holes."""
        found = []
        for shape in shapely.orient_polygons(list(self.shapes)):
            pieces = shapely.get_parts(shape)
            x, y = _joined(shapely.get_exterior_ring(pieces)).T
            holes = [[np.array(ring.coords) for ring in piece.interiors] for piece in pieces]
            found.append({"x": x, "y": y, "holes": holes})
        return found


@dataclass(frozen=True)
class Scene:
    """One picture: layers from the bottom up, and the words around them."""

    bbox: Box
    layers: Sequence[MapLayer]
    title: str = ""
    subtitle: str = ""
    credit: str = ""
    axes: tuple[str, str] | None = None  # their labels; a map has a scale bar instead
    lettering: float = 1.0  # the size of the words in a still, against that for print

    @property
    def aspect(self) -> float:
        west, south, east, north = self.bbox
        return (east - west) / (north - south)


def common_frame(scenes: Sequence[Scene]) -> list[Scene]:
    """The scenes in one frame, and so at one scale, if they show much the same ground."""
    frames = shapely.box(*np.transpose([scene.bbox for scene in scenes]))
    whole = shapely.envelope(shapely.multipolygons(frames))
    if shapely.area(frames).min() < 0.8 * whole.area:
        return list(scenes)
    return [replace(scene, bbox=whole.bounds) for scene in scenes]


def layers_of(
    key: str, shapes: Sequence[shapely.Geometry], label: str = "", dimensions: str = "210"
) -> list[MapLayer]:
    """A layer for each dimension that the shapes have: areas, then lines, then points."""
    together = shapely.GeometryCollection(list(shapes))
    found = []
    for dimension in map(int, dimensions):
        shape = parts(together, dimension)
        if not shape.is_empty:
            found.append(MapLayer(key, _KINDS[dimension], [shape], STYLES[key], label))
            label = ""
    return found


def merged(shapes: Sequence[shapely.Geometry]) -> list[shapely.Geometry]:
    """With the polygons that overlap as one, since Bokeh would leave a hole where they do."""
    pieces = [parts(shapely.GeometryCollection(list(shapes)), each) for each in (0, 1, 2)]
    polygons = shapely.get_parts(pieces.pop())
    one, other = shapely.STRtree(polygons).query(polygons, "intersects")
    one, other = one[one < other], other[one < other]
    overlap = ~shapely.touches(polygons[one], polygons[other])
    joined = np.union1d(one[overlap], other[overlap])
    return [*pieces, *np.delete(polygons, joined), shapely.union_all(polygons[joined])]


def cell_outline(grid: Grid, mask: NDArray[np.bool_]) -> shapely.Geometry:
    """The cells of a mask as polygons, which stay sharp in print and visible on a fine grid."""
    steps = np.diff(np.pad(mask.astype(np.int8), ((0, 0), (1, 1))), axis=1)
    (row, first), (_, last) = np.nonzero(steps == 1), np.nonzero(steps == -1)
    runs = shapely.union_all(shapely.box(first, row, last, row + 1))
    return shapely.transform(shapely.simplify(runs, 0), lambda cells: grid.to_metres(cells - 0.5))


def arrows(poses: Sequence[Camera | Heading], length: float) -> NDArray[np.float64]:
    """For each pose, the five points of an arrow along its pan: foot, tip, barb, tip, barb."""
    outline = length * np.array([0, 1, 0.7 + 0.19j, 1, 0.7 - 0.19j])
    feet = np.array([complex(pose.x, pose.y) for pose in poses])
    turns = np.exp(1j * np.radians([pose.pan for pose in poses]))
    points = feet[:, None] + turns[:, None] * outline
    return np.stack([points.real, points.imag], axis=-1)


def scale_length(bbox: Box) -> float:
    """A round length for a scale bar, at most a quarter of the width."""
    most = (bbox[2] - bbox[0]) / 4
    power = 10.0 ** math.floor(math.log10(most))
    return max(step * power for step in (1, 2, 5) if step * power <= most * (1 + 1e-9))


def with_foot(scene: Scene) -> Scene:
    """The map with a strip below it, where its scale bar hides nothing."""
    west, south, east, north = scene.bbox
    foot = _BAR_HEIGHT * max(east - west, north - south)
    return replace(scene, bbox=(west, south - foot, east, north))


def emptiest_corner(scene: Scene) -> str:
    """Where a scale bar hides the least of the site, which is the same for all of its plans."""
    west, south, east, north = scene.bbox
    wide, tall = 0.32 * (east - west), 0.9 * _BAR_HEIGHT * max(east - west, north - south)
    corners = {
        "bottom_left": (west, south, west + wide, south + tall),
        "bottom_right": (east - wide, south, east, south + tall),
        "top_left": (west, north - tall, west + wide, north),
        "top_right": (east - wide, north - tall, east, north),
    }
    shapes = [shape for layer in scene.layers if layer.key in _WATCHED for shape in layer.shapes]

    def hidden(corner: str) -> float:
        under = shapely.clip_by_rect(shapes, *corners[corner])
        thin = (shapely.area(under) == 0) & ~shapely.is_empty(under)
        return round(shapely.area(under).sum() / (wide * tall) + thin.sum(), 2)

    return min(corners, key=hidden) if shapes else "bottom_left"


def _joined(lines: NDArray[Any]) -> NDArray[np.float64]:
    points, line = shapely.get_coordinates(lines, return_index=True)
    return np.insert(points, np.flatnonzero(np.diff(line)) + 1, np.nan, axis=0)
