"""What every reader of a site's file returns: shapes in that file's own coordinates."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ..terrain import Terrain

Box = tuple[float, float, float, float]


class Thumbnail(NamedTuple):
    rgb: NDArray[np.uint8]
    full_size: tuple[int, ...]  # rows and columns
    dropped: NDArray[np.bool_] | None = None  # a floor plan's ink that is not wall


@dataclass(eq=False)
class Shape:
    geometry: shapely.Geometry
    properties: dict[str, Any]  # under folded names
    place: str = ""  # where it stands in its file, for messages
    meaning: str | None = None  # one of options.MEANINGS
    basis: str = "assumed"  # or "file" for its own role, or "told" by an option
    is_land: bool = False  # of which only the shore is watched, unlike a pier or an island
    is_building: bool = False
    said: tuple[str, str, str] | None = None  # for the notes: a basis, a meaning and the reason
    levels: frozenset[str] = frozenset()  # the storeys that it is on, if it names any
    z_range: tuple[float, ...] = ()  # its least and greatest third coordinate


@dataclass(eq=False)
class Layer:
    name: str  # of the file
    shapes: list[Shape]
    crs: str | None = None  # None for plain metres
    unit: float = 1.0  # the metres that were one unit in the file
    frame: shapely.Geometry | None = None  # the extent that the file states
    notes: list[str] = field(default_factory=list)
    about: dict[str, Any] = field(default_factory=dict)  # fields of Site that the file states
    picture: Thumbnail | None = None
    anchors: shapely.Geometry | None = None  # the picture's top left, top right and bottom left
    terrain: Terrain | None = None  # of a saved site, where the file has it
    pins: tuple[NDArray[np.float64], ...] = ()  # points of it: as in the file, and as moved since

    def move(self, change: Callable[[NDArray[np.float64]], NDArray[np.float64]]) -> None:
        """Change all coordinates, which come as rows of (x, y)."""
        geometries = [self.frame, self.anchors, *(shape.geometry for shape in self.shapes)]
        self.frame, self.anchors, *moved = shapely.transform(np.array(geometries, object), change)
        for shape, geometry in zip(self.shapes, moved, strict=True):
            shape.geometry = geometry
        if self.pins:
            self.pins = self.pins[0], change(self.pins[1])
