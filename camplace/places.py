"""When two cameras stand at one position, and what that does to their views."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree

from .camera import Camera
from .footprint import EDGE
from .settings import ONE_POSITION, Settings
from .site import parts

EXCESS = 1e-6  # metres, which keep rounding from deciding at exactly a distance
SAME_POSITION = ONE_POSITION + EXCESS
ON_WALL = 0.08  # metres from a wall or a mount: six decimals of a degree are out by less
REACHES = (ON_WALL, ON_WALL, 10 * EDGE)  # within which a camera is on a point, a line and an area

View = TypeVar("View")


def apart(settings: Settings) -> float:
    """The distance past which two cameras give two views."""
    return settings.separation + EXCESS


def standing(cameras: Sequence[Camera]) -> NDArray[np.float64]:
    """The (x, y) of each camera."""
    return np.array([(camera.x, camera.y) for camera in cameras]).reshape(-1, 2)


def standing_in(shape: shapely.Geometry) -> shapely.Geometry:
    """Where a camera counts as standing in a shape, or on it."""
    return shapely.union_all([parts(shape, n).buffer(reach) for n, reach in enumerate(REACHES)])


def company(cameras: Sequence[Camera], points: ArrayLike) -> NDArray[np.intp]:
    """For each point, how many of the cameras stand at its position."""
    return KDTree(standing(cameras)).query_ball_point(points, SAME_POSITION, return_length=True)


def own_views(
    cameras: Sequence[Camera], views: Sequence[View], less: Callable[[View, View], View]
) -> list[View]:
    """Each camera's view, less what is already seen from its position.

    So the views that count for a target come from cameras that all stand apart. Installed cameras
    count first, so that no new one takes a view from them; the order of the list plays no part.
    """
    points, own = standing(cameras), dict[int, View]()
    beside = KDTree(points).query_ball_point(points, SAME_POSITION)
    for index in np.lexsort((*points.T, [not camera.installed for camera in cameras])).tolist():
        view = views[index]
        for other in own.keys() & beside[index]:
            view = less(view, own[other])
        own[index] = view
    return [own[index] for index in range(len(cameras))]


def installed_and_new(
    cameras: Sequence[Camera],
    views: Sequence[View],
    less: Callable[[View, View], View],
    distance: float,
) -> list[tuple[NDArray[np.float64], list[View]]]:
    """The points and views of the installed cameras, and of the new less those of any near them."""
    points, own = standing(cameras), list(views)
    is_installed = np.array([camera.installed for camera in cameras], bool)
    for index in np.flatnonzero(~is_installed):
        is_near = np.hypot(*(points - points[index]).T) <= distance
        for other in np.flatnonzero(is_near & is_installed).tolist():
            own[index] = less(own[index], views[other])
    sides = (np.flatnonzero(side) for side in (is_installed, ~is_installed))
    return [(points[side], [own[index] for index in side]) for side in sides]


def group(
    points: NDArray[np.float64], preferred: NDArray[np.bool_]
) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
    """For each point, the one that stands for its position; and which points are left out.

    Two of the points that stay are in one group exactly when they are one position. In a dense
    row or grid, that takes leaving out those that lie between two groups.
    """
    tree, leader = KDTree(points, balanced_tree=False), np.arange(len(points))
    kept = tree.query(points, [2], distance_upper_bound=SAME_POSITION)[0][:, 0] == np.inf
    close = np.flatnonzero(~kept)
    close = close[np.lexsort((*points[close].T, ~preferred[close]))]
    leaders_near = np.zeros(len(points), int)
    for point in close:
        if not leaders_near[point]:
            kept[point] = True
            leaders_near[tree.query_ball_point(points[point], SAME_POSITION)] += 1
    size = np.ones(len(points), int)
    for point in close[~kept[close] & (leaders_near[close] == 1)]:
        near = np.array(tree.query_ball_point(points[point], SAME_POSITION))
        groups = leader[near[kept[near]]]
        if (groups == groups[0]).all() and len(groups) == size[groups[0]]:
            leader[point], kept[point] = groups[0], True
            size[groups[0]] += 1
    return leader, ~kept
