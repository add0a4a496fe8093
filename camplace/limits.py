"""The limits on cameras. Each is declared here, and every method and the final check obey it."""

from collections.abc import Callable, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from .camera import Camera
from .covering.limits import COST, TOLERANCE, Limits
from .places import company, standing, standing_in
from .settings import Settings
from .site import Site
from .supports import mounts_at

SAME_HEIGHT = 0.005  # metres


class Limit(NamedTuple):
    """The cameras together may take at most so much of something."""

    words: str  # for messages
    most: float
    # What one camera takes, 0 or more. It may depend on anything but its x, y and pan.
    # Installed cameras are asked too.
    takes: Callable[[Camera], float] = lambda camera: 1
    # If only the cameras that stand somewhere count: a shape, or a test of an array of points.
    within: shapely.Geometry | Callable[[NDArray[np.float64]], NDArray[np.bool_]] | None = None
    per_position: bool = False  # whether it holds for each position by itself

    @property
    def is_local(self) -> bool:
        return self.per_position or self.within is not None

    def applies(self, points: NDArray[np.float64]) -> NDArray[np.bool_]:
        if self.within is None:
            return np.ones(len(points), bool)
        if callable(self.within):
            return self.within(points)
        return shapely.intersects_xy(self.within, *points.T)

    def used(self, cameras: Sequence[Camera], points: NDArray[np.float64]) -> NDArray[np.float64]:
        """For each point, what these cameras take of the share that one there would draw on."""
        taken = self.applies(standing(cameras)) * np.array([*map(self.takes, cameras)], float)
        used = np.full(len(points), 0.0 if self.per_position else taken.sum())
        for amount in np.unique(taken) if self.per_position else ():
            used += amount * company([*compress(cameras, taken == amount)], points)
        return used * self.applies(points)


def declared(site: Site, settings: Settings) -> list[Limit]:
    """The limits that are asked for. The first is the one on cost, even if it is open."""
    if count := settings.cameras:
        limits = [Limit(f"{count} in all", count, lambda camera: not camera.installed)]
    else:
        budget = settings.budget or np.inf
        limits = [Limit(f"a budget of {budget:g}", budget, lambda c: c.price * (not c.installed))]
    if most := settings.per_position:
        limits.append(Limit(f"at most {most} at a position", most, per_position=True))
    for number, zone in enumerate(site.features, 1):
        if (most := zone.most_cameras) is not None:
            name = repr(zone.name) if zone.name else f"feature {number}"
            shape = standing_in(zone.geometry)
            limits.append(Limit(f"at most {most} in {name}", most, within=shape))
    return limits + _on_heights(site, settings)


def _on_heights(site: Site, settings: Settings) -> list[Limit]:
    """A mount's heights are the only ones on offer there, and are on offer only there."""
    usual = {kind.name: list(kind.heights) for kind in settings.types}

    def limit(own: tuple[float, ...]) -> Limit:
        def is_off(camera: Camera) -> bool:
            gaps = np.subtract(own or usual.get(camera.type, [camera.height]), camera.height)
            return not camera.installed and bool(np.abs(gaps).min() > SAME_HEIGHT)

        def within(points: NDArray[np.float64]) -> NDArray[np.bool_]:
            found = (mount.mount_heights if mount else () for mount in mounts_at(site, points))
            return np.array([heights == own for heights in found], bool)

        heights = " or ".join(f"{height:g}" for height in own)
        words = f"only {heights} m on some mounts" if own else "a mount's heights only on it"
        return Limit(words, 0, is_off, within)

    offers = dict.fromkeys(feature.mount_heights for feature in site.features) | {(): None}
    if settings.method == "evaluate" or len(offers) == 1:  # elsewhere, any height can be scored
        del offers[()]
    return [limit(own) for own in offers]


def broken(limits: Sequence[Limit], cameras: Sequence[Camera], poles: float = 0.0) -> list[str]:
    """The final check, on cameras that stand anywhere. Only new ones can break a limit.

    `poles` is what those take of the limit on cost.
    """
    faults = []
    for rule, limit in enumerate(limits):
        new = [camera for camera in cameras if limit.takes(camera) and not camera.installed]
        used = limit.used(cameras, standing(new)).max(initial=0.0) + poles * (rule == COST)
        if used > limit.most * (1 + 1e-9):
            excess = f"{used:g} is more than the {limit.most:g} allowed"
            faults.append(f"It breaks a limit on cameras ({limit.words}): {excess}.")
    return faults


def on_candidates(
    limits: Sequence[Limit],
    installed: Sequence[Camera],
    points: NDArray[np.float64],
    places: NDArray[np.intp],
    mountings: Sequence[Camera],
    pans: int,
) -> Limits:
    """What the installed cameras leave of the limits, for each mounting and pan at each point."""
    row, most = np.zeros((len(limits), len(points)), np.int32), np.empty(0)
    for rule, limit in enumerate(limits):
        at = points if limit.is_local else points[:1]
        own = places if limit.per_position else np.zeros(len(at), int)
        left = np.full(len(at) + 1, np.inf)  # the last row is for where the limit does not apply
        own = np.where(limit.applies(at), own, len(at))
        np.minimum.at(left, own, (limit.most * TOLERANCE - limit.used(installed, at)).clip(min=0))
        left[-1] = np.inf
        row[rule], most = len(most) + own, np.r_[most, left]
    amount = np.array([[limit.takes(each) for each in mountings] for limit in limits], float)
    return Limits(row, amount.repeat(pans, axis=1), most)
