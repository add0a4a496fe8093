"""What every export for GIS or CAD holds: cameras, visible footprints and blind spots."""

from collections.abc import Callable
from typing import Any

import shapely

from ..plan import Plan
from ..site import parts
from .schedule import schedule

_SLIVER = 1e-6  # square metres: what rounding leaves between two footprints that touch
Item = tuple[shapely.Geometry, dict[str, Any]]


def shapes(
    plan: Plan, move: Callable[[shapely.Geometry], shapely.Geometry]
) -> dict[str, list[Item]]:
    """The shapes of each kind with their properties; `move` takes them out of the site's metres."""

    def item(shape: shapely.Geometry, **properties: Any) -> Item:
        if shape.area:
            properties["area"] = round(shape.area, 6)
        moved = move(shape)
        if not moved.is_valid:  # a spike along a sight line may cross itself once projected
            moved = parts(shapely.make_valid(moved), 2)
        return shapely.orient_polygons(moved), properties

    footprints = enumerate((parts(footprint, 2) for footprint in plan.footprints), 1)
    spots = sorted(parts(plan.true_area.blind, 2).geoms, key=lambda spot: -spot.area)
    blind = [shapely.MultiPolygon([spot]) for spot in spots if spot.area > _SLIVER]
    return {
        "camera": [item(shapely.Point(row["x"], row["y"]), **row) for row in schedule(plan)],
        "footprint": [
            item(each, camera=number) for number, each in footprints if not each.is_empty
        ],
        "blind": [item(each) for each in (*blind, *_unseen_points(plan))],
    }


def _unseen_points(plan: Plan) -> list[shapely.Geometry]:
    """The unseen samples of target points and lines, which have no area to be blind."""
    thin = shapely.GeometryCollection([plan.site.thin("target", each) for each in (0, 1)])
    if thin.is_empty:
        return []
    missed = shapely.points(plan.recount.xy[~plan.recount.seen])
    return list(missed[shapely.dwithin(thin, missed, 1e-6)])
