"""Square cells over a site, counted along its longer side from the south-west corner."""

import copy
import math
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from .footprint import EDGE


@dataclass(frozen=True)
class Grid:
    bbox: tuple[float, float, float, float]
    cells: int

    @property
    def size(self) -> float:
        """The side of a cell, in metres."""
        west, south, east, north = self.bbox
        return max(east - west, north - south) / self.cells

    @property
    def shape(self) -> tuple[int, int]:
        """Rows (south to north) and columns (west to east)."""
        west, south, east, north = self.bbox
        rows, columns = (
            math.ceil(side / self.size - 1e-9) for side in (north - south, east - west)
        )
        return rows, columns

    def to_metres(self, cells: NDArray[np.float64]) -> NDArray[np.float64]:
        """(column, row) to (x, y); whole numbers are the centres of cells."""
        return self.bbox[:2] + self.size * (cells + 0.5)

    def to_cells(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        """(x, y) to (column, row)."""
        cells = (points - self.bbox[:2]) / self.size - 0.5
        return np.where(
            np.abs(cells - np.rint(cells)) * self.size < EDGE / 10, np.rint(cells), cells
        )

    def cell_of(self, points: NDArray[np.float64]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The row and the column of the cell nearest to each (x, y)."""
        rows, columns = self.shape
        cells = np.rint(self.to_cells(points)).astype(np.intp)
        return cells[:, 1].clip(0, rows - 1), cells[:, 0].clip(0, columns - 1)

    def inside(self, area: shapely.Geometry) -> NDArray[np.bool_]:
        """For each cell, whether its centre lies in the area or on its boundary."""
        rows, columns = self.shape
        # Crossing the outline once for each row is far quicker than a query for each cell.
        # Shapely decides only the cells that lie close to the outline.
        flips = np.zeros((rows, columns + 1), np.uint8)
        starts, ends = (self.to_cells(points) for points in edges(area))
        low, high = np.sort([starts[:, 1], ends[:, 1]], axis=0)
        edge, row = _ranges(np.ceil(low).clip(0, rows), np.ceil(high).clip(0, rows))
        (x0, y0), (x1, y1) = starts[edge].T, ends[edge].T
        crossing = x0 + (row - y0) / (y1 - y0) * (x1 - x0)
        np.add.at(flips, (row, np.ceil(crossing).clip(0, columns).astype(np.intp)), 1)
        mask = (np.cumsum(flips[:, :-1], axis=1, dtype=np.uint8) & 1).astype(bool)

        west, south, east, north = self.bbox
        outline = shapely.clip_by_rect(
            shapely.boundary(area),
            *(west - self.size, south - self.size, east + 2 * self.size, north + 2 * self.size),
        )
        close = np.zeros_like(mask)
        close[self.cell_of(shapely.get_coordinates(shapely.segmentize(outline, self.size / 2)))] = 1
        row, column = np.nonzero(close)
        area = copy.copy(area)  # a prepared geometry must not be shared between threads
        shapely.prepare(area)
        centres = shapely.points(self.to_metres(np.c_[column, row]))
        mask[row, column] = shapely.dwithin(area, centres, EDGE)
        return mask


def edges(area: shapely.Geometry) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The starts and ends of the edges of polygons, with the inside on their left."""
    return segments(shapely.get_rings(shapely.get_parts(shapely.orient_polygons(area))))


def segments(lines: NDArray[np.object_]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The starts and ends of the straight parts of lines."""
    points, line = shapely.get_coordinates(lines, return_index=True)
    joined = line[1:] == line[:-1]
    return points[:-1][joined], points[1:][joined]


def _ranges(
    starts: NDArray[np.float64], stops: NDArray[np.float64]
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Every whole number in each range, with the number of its range."""
    lengths = (stops - starts).astype(np.intp)
    owner = np.repeat(np.arange(len(starts)), lengths)
    offset = np.arange(len(owner)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    return owner, starts.astype(np.intp)[owner] + offset
