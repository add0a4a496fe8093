"""The named sets of cases, and the best that is known of each."""

import difflib
import math
import os
from functools import cache
from importlib import resources
from random import Random
from typing import Any, NamedTuple

import pandas as pd
import shapely

from ...errors import InputError, known
from ...readers import CLOSE_SITES, SITES, WIDE_SITES, load_site
from ...settings import METHOD, SETTINGS, Settings
from ...site import Feature, Site
from ..sweeps.runs import Run
from . import academic

OF_A_METHOD = (*(name for name, each in SETTINGS.items() if each.group == METHOD), "coarse")
WALLS = {f"{kind}-{size}": (kind, size) for kind in ("blocks", "rooms") for size in (3, 4, 5)}
SUITES = {
    "paper": CLOSE_SITES,
    "wide": WIDE_SITES,
    "walls": tuple(WALLS),
    "gecco": tuple(academic.AC)[:4] + tuple(academic.AC)[7:],  # the others take gigabytes
}
BLOCK, ROOM, DOOR = 50, 30, 6  # metres
FILE = "best_known.csv"


class Known(NamedTuple):
    """The least cost that is known for a case, the best bound, and how each was got."""

    best: float
    bound: float
    best_by: str
    bound_by: str


def suite(name: str) -> dict[str, dict[str, Any]]:
    """The cases of `paper`, `wide`, `walls` or `gecco`, by name, as `compare` takes them."""
    known("suite", name, SUITES)
    return {case: {"site": site_named(case) if case in WALLS else case} for case in SUITES[name]}


def site_named(given: Any, **reading: Any) -> Site:
    """As `load_site`, which does not know the suites' generated ones."""
    if isinstance(given, str) and given in WALLS:
        given = _walled(given)
    if isinstance(given, str) and given in academic.AC:
        given = academic.floor(given)
    try:
        return load_site(given, **reading)
    except InputError as error:
        if not isinstance(given, str) or os.path.exists(given) or set(given) & set("./\\"):
            raise
        suites = f"The suites are {', '.join(SUITES)}."
        near = difflib.get_close_matches(given.lower(), [*SUITES, *SITES], n=1)
        if near and near[0] in SUITES and given not in SUITES:
            raise InputError(
                f"unknown suite {given!r:.60}; did you mean {near[0]}? {suites}"
            ) from None
        raise InputError(error.message, f" {suites}") from None


def best_known(run: Run) -> Known | None:
    """Of a run's problem, if that is exactly a suite's, whatever it is called."""
    table, name = _table(), run.site.name
    if name not in table.index or run.site.to_geojson() != site_named(name).to_geojson():
        return None
    usual = Settings(coverage=1) if name in academic.AC else Settings()
    asked = run.settings.to_dict() | ({"grid": None} if run.settings.grid == run.site.grid else {})
    if any(asked[key] != value for key, value in usual.to_dict().items() if key not in OF_A_METHOD):
        return None
    return Known(*table.loc[name, list(Known._fields)])


@cache
def _table() -> pd.DataFrame:
    with (resources.files("camplace.data") / FILE).open("rb") as file:
        return pd.read_csv(file, index_col="case")


@cache
def _walled(name: str) -> Site:
    """A town of size × size blocks, or a hall of as many rooms. Python's draws never change."""
    (kind, size), random = WALLS[name], Random(list(WALLS).index(name))
    step, shapes = BLOCK if kind == "blocks" else ROOM, list[shapely.Geometry]()

    def between(low: float, high: float) -> int:
        return math.floor(low + (high - low) * random.random())

    for x, y in ((step * i, step * j) for i in range(size) for j in range(size)):
        if kind == "blocks":
            west, south = x + between(3, 18), y + between(3, 18)
            shapes.append(shapely.box(west, south, x + between(32, 47), y + between(32, 47)))
            continue
        for east, north in ((0, 1),) * (x > 0) + ((1, 0),) * (y > 0):
            door = between(2, ROOM - DOOR - 2)
            for ends in ((0, door), (door + DOOR, ROOM)):
                shapes.append(shapely.LineString([(x + east * at, y + north * at) for at in ends]))
    ground = Feature(shapely.box(0, 0, size * step, size * step), "ground")
    features = (ground, *(Feature(shape, "obstacle") for shape in shapes))
    return Site(features, ground.geometry.bounds, name, grid=10 * size, coarse=5 * size)
