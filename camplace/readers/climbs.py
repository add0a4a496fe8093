"""What a climber returns to `paper.two_phase`, read with as little trust as any other input.

None of this is in the paper. `paper.py` imports it, so its grid and its `nearest` are handed in.
"""

import inspect
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..camera import Camera
from ..errors import InputError, naming

_SAME_PLACE = 1e-6  # metres


def check_climber(climb: Any) -> None:
    """Refuse what cannot be called as `paper.climb` is, before any time is spent on phase 1."""
    try:
        inspect.signature(climb).bind("grid", "cameras", "seed")
    except (TypeError, ValueError) as error:
        raise InputError(
            f"climb must be a function of (grid, cameras, seed), as paper.climb is: {error!s:.100}"
        ) from None


def recounted(answer: Any, given: Sequence[Camera], grid: Any, nearest: Callable[..., Any]) -> Any:
    """A climber's answer as a `paper.Result` whose every figure is counted on a fresh `grid`."""

    def candidate(camera: Any) -> Camera:
        if not isinstance(camera, Camera):
            raise InputError(f"{camera!r:.60} is no Camera; grid.camera(candidate) makes one")
        found = grid.camera(nearest(grid, camera))
        if math.dist((found.x, found.y), (camera.x, camera.y)) > _SAME_PLACE:
            raise InputError(
                f"the camera at {camera.x:g}, {camera.y:g} is not on a mountable cell of the fine "
                "grid; paper.nearest and paper.step give candidates that are"
            )
        return found

    start = grid.score([grid.camera(nearest(grid, camera)) for camera in given])
    with naming("the climber's result"):
        if not isinstance(answer, type(start)) or not isinstance(answer.cameras, list | tuple):
            raise InputError(
                f"it must be a paper.Result, as from grid.score(cameras), not {answer!r:.60}"
            )
        if not 0 < len(answer.cameras) <= len(given):
            raise InputError(
                f"it has {len(answer.cameras)} cameras, but phase 2 is to place the {len(given)} "
                "of phase 1, and may add none"
            )
        end = grid.score([candidate(camera) for camera in answer.cameras])
        try:
            moves = [move._replace(camera=candidate(move.camera)) for move in answer.moves]
            return end._replace(stages=(start,), moves=_replayed(moves, start, end, grid))
        except (AttributeError, IndexError, TypeError):
            raise InputError(
                f"its moves must be paper.Moves, each with an index from 0 to {len(given) - 1}"
            ) from None


def _replayed(moves: list[Any], start: Any, end: Any, grid: Any) -> tuple[Any, ...]:
    """The moves with their true coverages; none, unless they lead from the start to the end."""
    cameras, found = [*start.cameras, *(move.camera for move in moves)], []
    v, rows = grid.visibility(cameras), list(range(len(start.cameras)))
    for row, move in enumerate(moves, len(rows)):
        rows[move.index] = row
        found.append(move._replace(coverage=len(np.unique(v[rows].indices)) / end.targets))
    return tuple(found) if tuple(cameras[row] for row in rows) == end.cameras else ()
