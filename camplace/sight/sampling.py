"""A site on a grid: the targets to be seen and the positions where a camera may stand."""

import math
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from ..errors import InputError
from ..footprint import EDGE
from ..grid import Grid
from ..places import standing
from ..settings import Settings
from ..site import Site, parts
from ..supports import has_pole_prices
from .criteria import Criteria
from .facades import about, settle_points

MAX_GROUP_CELLS = 250_000_000  # each group of targets has a table of the whole grid
MAX_POINTS = 2_000_000  # sampled along lines


class Targets:
    """The target cells, row by row from the south-west, then the targets that are off the grid.

    Those are points, and samples along lines, one for each cell's length. Each counts as a cell.
    `probes` are further points that must be seen and count for nothing. `notes` say which points
    were moved or left out. Where zones differ in heights or angles, the targets come in that order
    within one group after another, and `criteria` holds the least that each group asks.
    """

    def __init__(
        self, site: Site, grid: Grid, asked: Criteria, probes: NDArray | None = None
    ) -> None:
        self.grid, self.mask = grid, grid.inside(site.target)
        thin, drawn, self.notes = _thin_points(site, "target", grid)
        loose, drawn = (each if probes is None else np.r_[each, probes] for each in (thin, drawn))
        order = np.argsort(loose[:, 1], kind="stable")
        self.loose = loose[order]
        either = shapely.points(np.stack([self.loose, drawn[order]]))
        row, column = np.nonzero(self.mask)
        self.cells = np.r_[np.c_[column, row], grid.to_cells(self.loose)]
        count = len(self.cells)

        weight = np.full(count, np.nan)
        self.views = np.ones(count, np.int32)
        self.required = np.zeros(count, bool)
        self.density = np.full(count, asked.density)
        self.group, kinds = np.zeros(count, np.intp), [Criteria()]
        self.members: list[NDArray[np.intp]] = []  # of each zone
        for zone in site.zones:  # where zones overlap, the greatest demand holds
            on_grid = grid.inside(parts(zone.geometry, 2))[self.mask]
            off_grid = shapely.dwithin(zone.geometry, either, 10 * EDGE).any(axis=0)
            members = np.flatnonzero(np.r_[on_grid, off_grid])
            self.members.append(members)
            self.views[members] = np.maximum(self.views[members], zone.views)
            self.density[members] = np.maximum(self.density[members], zone.density)
            self.required[members] |= zone.required
            present, which = np.unique(self.group[members], return_inverse=True)
            self.group[members] = len(kinds) + which
            kinds += [kinds[each].also(zone) for each in present]
            if zone.weight is not None:
                weight[members] = np.fmax(weight[members], zone.weight)
        self.weight = np.where(np.isnan(weight), 1.0, weight)
        probed = len(row) + np.flatnonzero(order >= len(thin))
        self.weight[probed], self.required[probed] = 0.0, True
        self.on_grid = np.arange(count) < len(row)
        self.criteria = self._sort_into_groups([each.within(asked) for each in kinds]) or [asked]

    def _sort_into_groups(self, kinds: list[Criteria]) -> list[Criteria]:
        """Density makes no group: it only cuts a footprint short, target by target."""
        keys = [each._replace(density=0.0) for each in kinds]
        distinct = list(
            dict.fromkeys(keys[each] for each in np.flatnonzero(np.bincount(self.group)))
        )
        numbers = {key: number for number, key in enumerate(distinct)}
        self.group = np.array([numbers.get(key, 0) for key in keys])[self.group]
        if len(distinct) > 1:
            if len(distinct) * self.mask.size > MAX_GROUP_CELLS:
                raise InputError(
                    f"the zones ask for {len(distinct)} different heights and angles, too many for "
                    f"a grid of {self.grid.cells}: use a coarser one"
                )
            order = np.argsort(self.group, kind="stable")
            for name in ("cells", "views", "required", "density", "weight", "on_grid", "group"):
                setattr(self, name, getattr(self, name)[order])
            moved = np.argsort(order)
            self.members = [np.sort(moved[members]) for members in self.members]
        return [
            key._replace(density=float(self.density[self.group == number].min()))
            for number, key in enumerate(distinct)
        ]

    def __len__(self) -> int:
        return len(self.cells)

    @cached_property
    def xy(self) -> NDArray[np.float64]:
        return self.grid.to_metres(self.cells)

    @cached_property
    def is_graded(self) -> bool:
        """Whether some targets need more pixels than others of their group."""
        least = np.array([each.density for each in self.criteria])
        return bool((self.density > least[self.group]).any())

    def why_none(self, site: Site) -> str:
        """Why there is no weight to be seen."""
        if not site.having("target", "ground"):
            return "the site has no targets: no feature has the role target or ground"
        if len(self):
            return "the site has no targets that count: every weight is 0"
        if site.watched.area == 0:
            return "the site has no targets: they all lie outside its extent or under obstacles"
        cells = self.grid.cells
        return f"no targets on a grid of {cells}: no cell's centre is in one; use a finer grid"


class Positions:
    """The centres of the mountable cells, then mounts on points, along lines and along walls."""

    def __init__(self, site: Site, grid: Grid, settings: Settings) -> None:
        self.grid = grid
        row, column = np.nonzero(grid.inside(site.mount))
        loose, _, self.notes = _thin_points(site, "mount", grid)
        if settings.walls_only:
            row, column, loose, self.notes = row[:0], column[:0], loose[:0], []
        self.centres = len(row)  # how many of the positions are cells' centres
        if settings.wall_mounts or settings.walls_only:
            faces = parts(shapely.boundary(site.solid) & shapely.box(*site.bbox), 1)
            loose = np.r_[loose, _along(shapely.line_merge(faces), grid.size)]
        if settings.installed and has_pole_prices(site, settings) and not settings.walls_only:
            paid_for = standing(settings.installed)  # their poles may take more cameras
            area = site.mount & shapely.box(*site.bbox)
            loose = np.r_[loose, paid_for[shapely.intersects_xy(area, *paid_for.T)]]
        self.cells = np.c_[column, row].astype(float)
        self.xy = grid.to_metres(self.cells)
        if len(loose):
            self.cells, self.xy = np.r_[self.cells, grid.to_cells(loose)], np.r_[self.xy, loose]
            once = np.sort(np.unique(self.cells.round(6), axis=0, return_index=True)[1])
            self.cells, self.xy = self.cells[once], self.xy[once]
        if not (settings.area or settings.walls_only):
            self.notes += _missed_mounts(site, grid)

    def __len__(self) -> int:
        return len(self.xy)

    @cached_property
    def in_cell(self) -> NDArray[np.int32]:
        """[row, column]: the first position in each cell, or -1."""
        numbers = np.full(self.grid.shape, -1, np.int32)
        numbers[self.grid.cell_of(self.xy[::-1])] = np.arange(len(self))[::-1]
        return numbers

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.xy, balanced_tree=False)

    def nearest(self, x: float, y: float, count: int) -> NDArray[np.intp]:
        """The `count` positions nearest to a point, nearest first."""
        return np.atleast_1d(self._tree.query((x, y), min(count, len(self)))[1])

    def step(self, position: int, east: int, north: int) -> int | None:
        """The position one cell away, or None when that cell is not mountable."""
        rows, columns = self.grid.shape
        column, row = np.rint(self.cells[position]).astype(int) + np.array([east, north])
        if not (0 <= row < rows and 0 <= column < columns) or self.in_cell[row, column] < 0:
            return None
        return int(self.in_cell[row, column])


def _missed_mounts(site: Site, grid: Grid) -> list[str]:
    """A note on the mount areas that fall between the cells' centres, if there are any."""
    areas = shapely.get_parts([parts(feature.geometry, 2) for feature in site.having("mount")])
    areas = areas[shapely.intersects(areas, shapely.box(*site.bbox))]
    spots = shapely.get_coordinates(shapely.point_on_surface(areas))
    nearest = grid.to_metres(np.column_stack(grid.cell_of(spots)[::-1]))
    doubtful = ~shapely.intersects_xy(areas, *nearest.T)

    def is_missed(area: shapely.Geometry) -> bool:
        (bottom, top), (left, right) = grid.cell_of(np.reshape(area.bounds, (2, 2)))
        cells = np.mgrid[left : right + 1, bottom : top + 1].reshape(2, -1).T
        return not shapely.intersects_xy(area.buffer(EDGE), *grid.to_metres(cells).T).any()

    missed = [
        spot for spot, area in zip(spots[doubtful], areas[doubtful], strict=True) if is_missed(area)
    ]
    what = "Left out, as no cell's centre lies there; use a finer grid, or mount points"
    return [about(what, "mount area", np.array(missed))] if missed else []


def _thin_points(
    site: Site, role: str, grid: Grid
) -> tuple[NDArray[np.float64], NDArray[np.float64], list[str]]:
    """Points, and samples along lines: where they count, where they were drawn, and notes."""
    extent = shapely.box(*site.bbox)
    points, lines = site.thin(role, 0), site.thin(role, 1)
    if points.is_empty and lines.is_empty:
        return np.empty((0, 2)), np.empty((0, 2)), []
    found = np.r_[
        shapely.get_coordinates(points & extent),
        _along(shapely.line_merge(parts(lines & extent, 1)), grid.size),
    ]
    settled, drawn, notes = settle_points(site, role, found)
    beyond = np.r_[shapely.get_parts(points - extent), shapely.get_parts(lines - extent)]
    if len(spots := shapely.get_coordinates(shapely.centroid(beyond))):
        notes.append(about("Left out, as outside the extent", f"{role} shape", spots))
    return settled, drawn, notes


def _along(lines: shapely.Geometry, spacing: float) -> NDArray[np.float64]:
    """The middles of equal stretches of each line, none longer than `spacing`."""
    if lines.length / spacing > MAX_POINTS:
        raise InputError(f"the site's lines give over {MAX_POINTS:,} points: use a coarser grid")
    points = [np.empty((0, 2))]
    for line in shapely.get_parts(lines):
        corners = shapely.get_coordinates(line)
        run = np.r_[0, np.cumsum(np.hypot(*np.diff(corners, axis=0).T))]
        count = max(int(np.ceil(run[-1] / spacing - 1e-9)), 1)
        middles = (np.arange(count) + 0.5) * run[-1] / count
        points.append(np.column_stack([np.interp(middles, run, axis) for axis in corners.T]))
    return np.concatenate(points)


def scattered(items: NDArray[np.intp], count: int | None = None) -> NDArray[np.intp]:
    """Some of the items, or all, in an order whose every beginning is spread evenly over them."""
    count = len(items) if count is None else min(count, len(items))
    stride = round(len(items) * 0.618034)
    while math.gcd(stride, len(items)) > 1:
        stride += 1
    return items[np.arange(count) * stride % max(len(items), 1)]
