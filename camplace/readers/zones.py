"""The properties that make a shape a zone, as the fields of a Feature."""

import difflib
from typing import Any

from ..errors import InputError, number
from ..tasks import TASKS, target_heights, task_name
from .text import folded, is_blank
from .values import DEGREES, PLAIN, compass_point, lengths, quantity, yes_or_no

_OTHER_NAMES = {"dori": "density"}
_OTHER_NAMES |= {"target_hei": "target_height", "facing_wit": "facing_within"}  # in a Shapefile


def demands(properties: dict[str, Any], has_role: bool) -> tuple[dict[str, Any], list[str]]:
    """The fields, and why each property that seems to be about something else was ignored."""
    given = {key: value for key, value in properties.items() if not is_blank(value)}
    given = {name: given[key] for key, name in _OTHER_NAMES.items() if key in given} | given
    fields: dict[str, Any] = {
        key: quantity(key, given[key], PLAIN) for key in ("weight", "views") if key in given
    }
    if "required" in given:
        fields["required"] = yes_or_no("required", given["required"])
    if (density := given.get("density")) is not None:
        is_number = isinstance(density, str) and density.strip()[:1].isdigit()
        units = {"": 1.0, "px/m": 1.0, "ppm": 1.0}
        fields["density"] = quantity("density", density, units) if is_number else density
    ignored = []
    # Maps use "task", "facing" and "steepest" for other things, so they need a sign of being ours.
    is_meant = bool(given.keys() & {"target_height", "facing_within"})
    is_meant |= folded(given.get("task")) in TASKS
    for key, read in _VIEWING.items():
        if key not in given or folded(given[key]) == "nan":
            continue
        try:
            value = read(given[key])
        except InputError as error:
            is_slip = key == "steepest" or (key == "task" and _is_nearly_a_task(given[key]))
            if is_meant or (has_role and is_slip):
                raise
            ignored.append(str(error))
            continue
        if key == "facing" and not (is_meant or has_role or fields):
            ignored.append("facing, which without a role needs a task or facing_within beside it")
        else:
            fields[key] = value
    return fields, ignored


def _is_nearly_a_task(value: Any) -> bool:
    return bool(difflib.get_close_matches(folded(value)[:100], TASKS, cutoff=0.75))


def _bearing(value: Any) -> float:
    if (point := compass_point(folded(value))) is not None:
        return point
    try:
        return number("facing", quantity("facing", value, DEGREES), -360, 360)
    except InputError:
        raise InputError(
            f"facing must be a bearing in degrees or a compass point, not {value!r:.60}"
        ) from None


def _angle(name: str, value: Any, most: float) -> float:
    return number(name, quantity(name, value, DEGREES), 0, most, above=True)


_VIEWING: dict[str, Any] = {
    "task": task_name,
    "target_height": lambda value: target_heights(lengths("target_height", value)),
    "steepest": lambda value: _angle("steepest", value, 90),
    "facing_within": lambda value: _angle("facing_within", value, 180),
    "facing": _bearing,
}
