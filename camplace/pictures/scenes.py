"""The maps: a site, a plan, the paper's four stages, and the blind part of an unreachable goal."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..camera import Camera
from ..errors import InputError, UnreachableError, whole
from ..grid import Grid
from ..plan import Plan
from ..settings import MAX_GRID
from ..site import Site
from ..summary import coverage_words, headline, status_words
from ..support.words import counted, percent, printable
from . import plan_layers, site_layers
from .layers import MapLayer, Scene

STAGES = ("(a) Phase 1", "(b) Start of phase 2", "(c) End of phase 2", "(d) Direct BIP")


class Sheets(NamedTuple):
    """A map's layers, from the bottom up. The library and the dashboard both draw these."""

    under: list[MapLayer]  # land, water and the target area
    seen: list[MapLayer]  # what cameras see of it
    over: list[MapLayer]  # outlines, mounts and obstacles
    marks: list[MapLayer]  # unseen targets, zones and cameras

    @classmethod
    def of_site(cls, site: Site, cameras: Sequence[Camera] = ()) -> Sheets:
        over = site_layers.over(site, lowest_height(cameras))
        marks = [*site_layers.rules(site), *site_layers.zones(site)]
        return cls(site_layers.under(site), [], over, marks)

    def with_plan(self, plan: Plan, numbers: bool, footprints: bool = True) -> Sheets:
        marks = [*plan_layers.unseen(plan), *self.marks, *plan_layers.cameras(plan, numbers)]
        return self._replace(seen=plan_layers.footprints(plan) if footprints else [], marks=marks)

    def with_prices(self, plan: Plan, numbers: bool) -> Sheets:
        if plan.prices is None:
            raise InputError(
                "this plan has no prices: they come with a true-area bound of the search's, "
                "and are not saved"
            )
        marks = [*self.marks, *plan_layers.cameras(plan, numbers)]
        return self._replace(seen=plan_layers.prices(plan.prices), marks=marks)

    def with_blind(self, site: Site, error: UnreachableError) -> Sheets:
        xy = np.asarray(error.blind, float).reshape(-1, 2)
        shapes = plan_layers.blind_shapes(site, error.grid, xy)
        blind = plan_layers.unseen_layers(site, shapes, "Out of every camera's sight")
        if len(xy) > 100:
            blind = [replace(layer, style=replace(layer.style, size=4)) for layer in blind]
        return self._replace(marks=[*blind, *self.marks])


def lowest_height(cameras: Sequence[Camera]) -> float:
    return min((camera.height for camera in cameras), default=math.inf)


def site_scene(site: Site, grid: Grid | int | None = None) -> Scene:
    """A site before any plan; with a grid, its target cells too."""
    west, south, east, north = site.bbox
    subtitle = f"{east - west:,.5g} × {north - south:,.5g} m"
    cells = []
    if grid is not None:
        grid = _grid(site, grid)
        rows, columns = grid.shape
        targets = counted(int(grid.inside(site.target).sum()), "target cell")
        subtitle = f"{columns} × {rows} cells of {grid.size:.3g} m, {targets}"
        cells = site_layers.grid_layers(site, grid)
    layers = Sheets.of_site(site)._replace(seen=cells)
    return _map(site, layers, printable(site.name, 60), subtitle)


def plan_scene(
    plan: Plan, title: str | None = None, *, numbers: bool = True, prices: bool = False
) -> Scene:
    """A plan on its site. With a `title`, as one of several, the words under it are fewer.

    `prices` draws those behind a true-area bound, in place of what is seen.
    """
    site, sheets = plan.site, Sheets.of_site(plan.site, plan.cameras)
    layers = (sheets.with_prices if prices else sheets.with_plan)(plan, numbers)
    rows, columns = plan.grid.shape
    figures = (
        f"{coverage_words(plan, plan.coverage)} of the {columns} × {rows} grid, "
        f"{coverage_words(plan, plan.area_coverage)} of the area"
    )
    if title is not None:
        return _map(site, layers, f"{title}: {counted(len(plan.cameras), 'camera')}", figures)
    status = status_words(plan)
    subtitle = f"{status[0].upper()}{status[1:]}\nCoverage: {figures}"
    return _map(site, layers, f"{printable(site.name, 60)}: {headline(plan)}", subtitle)


def stage_scenes(plan: Plan, bip: Plan | None = None) -> list[Scene]:
    """The paper's pictures (a) to (c) from a two-phase plan, and (d) from the direct BIP's."""
    if len(plan.stages) != 2:
        raise InputError(
            f"only a two-phase plan has the paper's stages; this one is from {plan.settings.method}"
        )
    plans = zip(STAGES, (*plan.stages, plan, bip), strict=True)
    return close_ups({title: each for title, each in plans if each is not None})


def close_ups(plans: Mapping[str, Plan], beneath: Sequence[MapLayer] = ()) -> list[Scene]:
    """Plans by title, for a projector: cropped alike to their targets, with large words and marks.

    The layers `beneath` lie just under the cameras.
    """
    # A crowd of large dots would hide the ground.
    most = max(1, *(len(plan.cameras) for plan in plans.values()))
    size, scenes, shown = float(np.clip(8 / most**0.5, 1, 1.9)), [], []
    for title, plan in plans.items():
        scene = plan_scene(plan, title, numbers=False)
        cameras = plan_layers.cameras(plan, False, size)
        layers = [*scene.layers[: len(scene.layers) - len(cameras)], *beneath, *cameras]
        subtitle = scene.subtitle.replace(", ", ",\n")
        scenes.append(replace(scene, layers=layers, subtitle=subtitle, lettering=1.5))
        corners = plan.recount.xy[:, None] + plan.grid.size * np.array([[-0.5], [0.5]])
        shown += [corners.reshape(-1, 2), *(layer.points() for layer in (*beneath, *cameras))]
    points = np.concatenate(shown)
    margin = 0.06 * np.ptp(points, axis=0).max()
    # Beyond the site there is nothing to show but the rest of a dot on its edge.
    frames = np.array([scene.bbox for scene in scenes]) + 0.2 * margin * np.array([-1, -1, 1, 1])
    west, south = np.maximum(points.min(axis=0) - margin, frames[:, :2].min(axis=0)).tolist()
    east, north = np.minimum(points.max(axis=0) + margin, frames[:, 2:].max(axis=0)).tolist()
    return [replace(scene, bbox=(west, south, east, north)) for scene in scenes]


def blind_scene(site: Site, error: UnreachableError) -> Scene:
    """The targets that no placement can see."""
    layers = Sheets.of_site(site).with_blind(site, error)
    title = f"{printable(site.name, 60)}: the goal cannot be reached"
    return _map(
        site, layers, title, f"At most {percent(error.reachable)} of the targets can be seen"
    )


def _map(site: Site, sheets: Sheets, title: str, subtitle: str) -> Scene:
    layers = [layer for sheet in sheets for layer in sheet]
    return Scene(site_layers.frame(site, layers), layers, title, subtitle, site_layers.credit(site))


def _grid(site: Site, grid: Grid | int) -> Grid:
    return grid if isinstance(grid, Grid) else Grid(site.bbox, whole("grid", grid, 1, MAX_GRID))
