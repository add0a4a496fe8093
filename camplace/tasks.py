"""What a picture is wanted for. docs/tasks.md gives the source of each figure."""

from typing import Any, NamedTuple

from .errors import InputError, known, number

FACING_WITHIN = 30.0  # degrees either side of the way that a subject faces, unless given


class Task(NamedTuple):
    """The demands that a name stands for. Any of them can be given otherwise."""

    target_height: tuple[float, ...]
    density: float
    steepest: float | None
    facing_within: float = FACING_WITHIN


TASKS = {
    "face": Task((1.6,), 250.0, 15.0),
    "person": Task((0.0, 1.8), 62.5, None),
    "plate": Task((0.5,), 250.0, 30.0),
}


def task_name(value: Any) -> str:
    name = str(value).strip().lower()
    if name:
        known("task", name, TASKS, f"; there are {', '.join(TASKS)}")
    return name


def target_heights(value: Any) -> tuple[float, ...]:
    """One height above the target or several, as a sorted tuple."""
    several = hasattr(value, "__iter__") and not isinstance(value, str)
    heights = {number("target height", each, 0, 1000) for each in (value if several else [value])}
    if not heights:
        raise InputError("give at least one target height, or leave the setting out")
    return tuple(sorted(heights))
