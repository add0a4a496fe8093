"""A site's terrain: that of its rasters, or the one that it was saved with."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from ...errors import InputError, naming
from ...messages import Mention, Message, warning
from ...site import Site
from ...terrain import Elevations, Terrain
from ..layer import Box, Layer
from ..limits import NEAR
from ..options import Reading
from ..values import METRES
from . import checks
from .placing import Placed, is_on_the_map, map_unit, place
from .tiles import Tile
from .window import Window, fitted, read_window

MARGIN = 50.0  # metres round the extent, for cameras that are installed just outside
_MORE_TILES = Message("Add the other tiles, or cut the site with ", Mention("extent"))


def with_terrain(
    site: Site, layers: list[Layer], tiles: dict[str, list[Tile]], reading: Reading
) -> Site:
    saved = [layer for layer in layers if layer.terrain]
    if not (saved or tiles):
        return site
    notes: list[str] = []
    terrain = Terrain()
    if saved and "terrain" in tiles:
        notes.append(f"The terrain saved in {saved[0].name} was replaced, with all on it.")
    elif saved:
        terrain = _followed(saved[0])
        notes += [f"The terrain of {each.name} was left out for the first." for each in saved[1:]]
        notes += [
            Message(f"What {saved[0].name} held for ", Mention(option), " was replaced.")
            for option in tiles
            if getattr(terrain, option)
        ]
        if terrain.ground and (reading.extent or len(layers) > 1):
            ground = terrain.ground
            covered = checks.reach(np.ones(ground.values.shape, bool), ground.to_metres)
            advice = Message("Give its raster again with ", Mention("terrain"))
            with naming(f"the terrain saved in {saved[0].name}"):
                checks.check_covers(checks.needed(site), covered, advice)
    if tiles:
        terrain = _Reader(site, reading, notes).read(tiles, terrain)
    return replace(site, terrain=terrain, notes=(*site.notes, *dict.fromkeys(notes)))


def _followed(layer: Layer) -> Terrain:
    """A saved terrain, moved as the shapes of its file were."""
    assert layer.terrain is not None
    terrain = layer.terrain
    if not layer.pins or np.array_equal(layer.pins[0], layer.pins[1]):
        return terrain
    move = fitted(*layer.pins)[:2]

    def moved(raster: Elevations) -> Elevations:
        return Elevations(raster.values, (*(move @ np.r_[raster.to_metres, [[0, 0, 1]]]).flat,))

    ground, surface = (each and moved(each) for each in (terrain.ground, terrain.surface))
    return Terrain(ground, surface, (*map(moved, terrain.above_ground),))


class _Reader:
    def __init__(self, site: Site, reading: Reading, notes: list[str]) -> None:
        self.site, self.told, self.notes = site, reading.elevation_unit, notes
        self.area = checks.needed(site)
        self.near = shapely.box(*site.bbox).buffer(MARGIN, join_style="mitre")

    def read(self, tiles: dict[str, list[Tile]], terrain: Terrain) -> Terrain:
        if "surface" in tiles and not ("terrain" in tiles or terrain.ground):
            raise InputError(
                f"{tiles['surface'][0].name}: a surface needs the bare ground under it, from ",
                Mention("terrain"),
                ". If it holds heights over the ground, give it to ",
                Mention("above_ground"),
            )
        for name, window in self._windows(tiles, "terrain"):
            with naming(name):
                here = checks.on_site(self.area, window)
                values = checks.filled(window.values, window, here, is_smooth=True)
                terrain = Terrain(Elevations(values, (*window.matrix.flat,)))
            self._describe("Terrain", name, window, values[here])
        for name, window in self._windows(tiles, "surface"):
            with naming(name):
                here, floor = checks.on_site(self.area, window), _floor(terrain, window)
                heights = checks.filled(window.values - floor, window, here, is_smooth=False)
                checks.check_surface(heights[here])
                values = np.where(np.isnan(window.values), floor + heights, window.values)
                terrain = replace(terrain, surface=Elevations(values, (*window.matrix.flat,)))
            self._describe("Surface", name, window, values[here])
        above = []
        for name, window in self._windows(tiles, "above_ground"):
            with naming(name):
                values = np.nan_to_num(window.values)
                checks.check_above_ground(values, _floor(terrain, window))
                above.append(Elevations(values, (*window.matrix.flat,)))
            self._describe("Above ground", name, window, values[checks.on_site(self.area, window)])
        terrain = replace(terrain, above_ground=tuple(above) or terrain.above_ground)
        if tiles.keys() - {"terrain"} and self.area.area:
            self.notes.append(
                f"Columns, which stand over 0.5 m above the ground, take {self._share(terrain):.0%}"
                " of the site. They block sight, and are neither watched nor mountable."
            )
        return terrain

    def _share(self, terrain: Terrain) -> float:
        """By a sample, as tracing a town's columns takes seconds."""
        west, south, east, north = self.area.bounds
        points = np.random.default_rng(0).uniform((west, south), (east, north), (100_000, 2))
        points = points[shapely.contains_xy(self.area, points)]
        return np.isfinite(terrain.tops_round(points, 0)[0]).sum() / max(len(points), 1)

    def _windows(self, given: dict[str, list[Tile]], option: str) -> Iterator[tuple[str, Window]]:
        """One for all tiles; but above the ground, each file may hold other things."""
        if not (tiles := given.get(option)):
            return
        placed = place(tiles, self.site, self.notes)
        near = [each for each in placed if each.touches(self.near)]
        if far := [each.tile for each in placed if each not in near]:
            self.notes.append(f"Not read, as they lie off the site: {_names(far)}.")
        groups = [[each] for each in near] if option == "above_ground" else [near] * bool(near)
        wanted = self._ground_box() if option == "terrain" else self.near.bounds
        windows = [
            read_window(group, self.site.bbox, wanted, self._unit, option == "terrain")
            for group in groups
        ]
        reaches = [checks.reach(each.is_covered, each.matrix) for each in windows]
        with naming(_names(tiles)):
            checks.check_covers(self.area, shapely.union_all(reaches), self._advice(tiles, near))
        has_whole = any(each.covers(self.area) for each in reaches)
        for group, window, reach in zip(groups, windows, reaches, strict=True):
            with naming(name := _names([each.tile for each in group])):
                checks.check_values(window, group[0].tile.is_bytes, bool(self.told))
            # Beside a file that covers it all, one that does not is no tile of the same thing.
            if (
                has_whole
                and not reach.covers(self.area)
                and (reach & self.area).area > 0.01 * self.area.area
            ):
                self.notes.append(warning(f"{name} covers only a part of the site."))
            yield name, window

    def _advice(self, tiles: list[Tile], near: list[Placed]) -> str:
        if near:
            return _MORE_TILES
        if self.site.crs and not is_on_the_map(tiles[0]):
            return "It states no coordinate system: bring its .prj file"
        west, south, east, north = tiles[0].outline.bounds
        return (
            f"In its own coordinates, x runs from {west:.8g} to {east:.8g} and y from "
            f"{south:.8g} to {north:.8g}"
        )

    def _ground_box(self) -> Box:
        """With the obstacles that reach in from afar, whose heights count from their lowest end."""
        shapes = np.array([each.geometry for each in self.site.having("obstacle")], object)
        reaching = shapes[shapely.intersects(shapes, self.near)]
        limit = self.near.buffer(NEAR, join_style="mitre")
        return (shapely.box(*shapely.total_bounds([self.near, *reaching])) & limit).bounds

    def _unit(self, tile: Tile) -> float:
        told = METRES[self.told] if self.told else None
        unit = tile.unit or told or 1.0
        if told and abs(unit / told - 1) > 1e-4:
            ignored = Mention("elevation_unit"), " does not apply to it."
            self.notes.append(Message(f"{tile.name} states its own unit, so ", *ignored))
        if unit != 1:
            self.notes.append(f"Values were converted to metres, at {unit:.7g} m each.")
        elif not (tile.unit or told) and abs(map_unit(tile) - 0.3048) < 1e-4:
            self.notes.append(
                warning(
                    f"the values of {tile.name} state no unit and were taken as metres, though its "
                    "coordinates are in feet. If they are feet too, ",
                    Mention("elevation_unit", "ft", "give"),
                    ".",
                )
            )
        return unit

    def _describe(self, kind: str, name: str, window: Window, values: np.ndarray) -> None:
        pixel = " × ".join(
            dict.fromkeys(
                f"{side:.2g}" if side < 10 else f"{side:.0f}"
                for side in checks.sides(window.matrix)
            )
        )
        span = f"{values.min():z,.1f} to {values.max():z,.1f} m on" if values.size else "beside"
        self.notes += [f"{kind}, from {name}: {span} the site, in pixels of {pixel} m."]
        self.notes += window.notes


def _floor(terrain: Terrain, window: Window) -> np.ndarray:
    """The ground under each pixel."""
    pixels = Elevations(np.zeros(window.values.shape), (*window.matrix.flat,))
    return terrain.elevation(pixels.centres())


def _names(tiles: list[Tile]) -> str:
    more = f" and {len(tiles) - 3} more" if tiles[3:] else ""
    return ", ".join(tile.name for tile in tiles[:3]) + more
