"""Who sees what: all that the rest of the engine may ask. `stencils.py` answers for flat ground.

What a camera sees is a row of `Spans` over the targets' numbers. Lengths are in cells.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ..camera import Camera
from ..covering.spans import Spans
from .poses import Poses


class Reach(NamedTuple):
    """Between which distances a view can count, each [camera, group of targets]."""

    nearest: NDArray[np.float64]
    furthest: NDArray[np.float64]

    @property
    def serves(self) -> NDArray[np.bool_]:
        return self.furthest > self.nearest


class Screen(NamedTuple):
    """Leave to give only part of a row, or none, if all its targets' prices add up to little."""

    prefix: NDArray[np.float64]  # the prices' running sums
    little: NDArray[np.float64]  # for each pose that is asked about


class Compiled(NamedTuple):
    """For a kernel that looks for itself, with `see`. Each thread needs its own."""

    viewer: Any  # the first argument of `see`
    most_runs: int  # that a camera usually needs room for
    work: float  # of one look, beside its runs


class Visibility(Protocol):
    look_work: float  # of finding what is hidden from one position; 0 if nothing can be

    def of(self, cameras: Sequence[Camera]) -> Spans:
        """What each camera sees, wherever it stands."""

    def rows(
        self, poses: Poses, which: Any, points: NDArray[np.float64], screen: Screen | None = None
    ) -> Iterator[Spans]:
        """What some of the poses see from each (x, y) in metres, a few points at a time."""

    def viewer(self, poses: Poses) -> Callable[[int, NDArray[np.float64]], Spans]:
        """A function from a pose and a (column, row) to its one row, for use in one thread."""

    def compiled(self, cameras: Sequence[Camera], margin: float) -> Compiled:
        """Cameras like these at any place and pan, with footprints shrunk by `margin` metres."""

    def reach(self, cameras: Sequence[Camera]) -> Reach: ...

    def beside(self, installed: Sequence[Camera], need: NDArray, apart: float) -> Visibility:
        """What a new camera adds: no second view of what an installed one near it sees already."""
