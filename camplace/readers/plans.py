"""Reading a stored plan. docs/plans.md describes every key.

Stored plans must load for ever, so keys that this version does not know are skipped.
"""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from typing import Any, TypeVar

import shapely

from ..camera import Camera, CameraType
from ..errors import InputError, flag, naming, number, whole
from ..grid import Grid
from ..plan import FORMAT, Milestone, Move, Plan
from ..result import Objective
from ..settings import MAX_GRID, Settings
from ..sight.true_area import TrueArea
from ..site import Feature, Site
from ..support.stored_notes import CONTINUED, stated_facts, with_advice
from ..terrain import Terrain

STATUSES = ("optimal", "feasible", "short")
_ROUNDING = 1e-9  # a share summed from floats may pass 1 by this much

Item = TypeVar("Item")


def plan_from_dict(data: Any) -> Plan:
    """The plan that `Plan.to_dict` stored. Its figures are kept as stored, not counted again."""
    if not isinstance(data, Mapping) or "format" not in data:
        raise InputError('this is not a camplace plan: it has no "format" key')
    version = whole("the plan's format", data["format"], 1)
    if version > FORMAT:
        raise InputError(
            f"this plan has format {version}, and this camplace reads up to {FORMAT}: "
            "upgrade camplace to open it"
        )
    with _inside("malformed plan"):
        site = _part(data, "site", _site)
        stages = _each(data, "stages", lambda stage: _plan(stage, site, ()))
        return _plan(data, site, stages)


def _plan(data: Mapping[str, Any], site: Site, stages: tuple[Plan, ...]) -> Plan:
    status = _text(_object(data)["status"], "status")
    if status not in STATUSES:
        raise InputError(f"status must be one of {', '.join(STATUSES)}, not {status!r:.60}")
    cameras = _each(data, "cameras", _camera, required=True)
    settings = _part(data, "settings", _settings)
    unknown = sorted(set(data["settings"]) - set(_known(Settings, data["settings"])))
    skipped = (f"Settings that this version does not know were skipped: {', '.join(unknown)}.",)
    with _inside("versions"):
        versions = {name: _text(each) for name, each in _object(data.get("versions", {})).items()}
    iterations, notes = data.get("iterations"), _notes(data)
    return Plan(
        site=site,
        settings=settings,
        grid=Grid(site.bbox, _part(data, "grid", _cells)),
        cameras=cameras,
        coverage=_share(data, "coverage"),
        status=status,
        bound=_bound(data),
        seconds=number("seconds", data["seconds"], 0),
        ended=_text(data.get("ended", "finished"), "ended"),
        iterations=None if iterations is None else whole("iterations", iterations),
        tried=None if data.get("tried") is None else whole("tried", data["tried"]),
        stages=stages,
        moves=_each(data, "moves", lambda move: _move(move, len(cameras))),
        trace=_each(data, "trace", _milestone),
        notes=notes + (skipped if unknown else ()),
        is_continued=flag("is_continued", data.get("is_continued", CONTINUED in notes)),
        constraints=labels_in(data),
        objective=None if data.get("objective") is None else _part(data, "objective", _objective),
        is_bound_claimed=flag("is_bound_claimed", data.get("is_bound_claimed", False)),
        is_bound_anywhere=data.get("bound_holds") == "anywhere",
        versions=versions,
        measured=TrueArea(site, cameras, settings, _share(data, "area_coverage")),
    )


def labels_in(data: Mapping[str, Any]) -> tuple[str, ...]:
    """Of the constraints that a user added."""
    return _each(data, "constraints", _text)


def _objective(data: Mapping[str, Any]) -> Objective:
    if (sense := _object(data)["sense"]) not in ("minimize", "maximize"):
        raise InputError(f"sense must be minimize or maximize, not {sense!r:.60}")
    value = None if data["value"] is None else number("value", data["value"])
    return Objective(sense, value, _bound(data))


def _site(data: Mapping[str, Any]) -> Site:
    if _object(data).get("units") != "m":
        raise InputError('units must be "m"')
    place = _object(data.get("georeference") or {})
    crs, source_crs = (
        None if place.get(key) is None else _text(place[key], key) for key in ("crs", "source_crs")
    )
    notes = _notes(data)
    return Site(
        features=_each(data, "features", _feature, required=True),
        bbox=_each(data, "bbox", lambda edge: edge, required=True),
        name=_text(data.get("name", "site"), "name"),
        grid=data.get("grid"),
        coarse=data.get("coarse"),
        attribution=_text(data.get("attribution", ""), "attribution"),
        notes=notes,
        crs=crs,
        source_crs=source_crs,
        source_unit=data.get("source_unit", "m"),
        terrain=Terrain.from_dict(data["terrain"]) if data.get("terrain") else None,
        storey=_text(data.get("storey", ""), "storey") or None,
        **stated_facts(data, notes),
    )


def _notes(data: Mapping[str, Any]) -> tuple[str, ...]:
    return with_advice(_each(data, "notes", _text), data.get("advice"))


def _feature(data: Mapping[str, Any]) -> Feature:
    properties = _part(data, "properties", _object)
    given = _known(Feature, properties) | {"role": properties["role"]}
    return Feature(**given | {"geometry": _part(data, "geometry", _geometry)})


def _geometry(data: Any) -> shapely.Geometry:
    try:
        return shapely.from_geojson(json.dumps(data))
    except (shapely.errors.ShapelyError, TypeError, ValueError, RecursionError) as error:
        raise InputError(f"not a GeoJSON geometry ({error!s:.120})") from None


def _settings(data: Mapping[str, Any]) -> Settings:
    lists: dict[str, Any] = {
        "catalogue": _each(data, "catalogue", lambda kind: CameraType(**_known(CameraType, kind))),
        "installed": _each(data, "installed", _camera),
    }
    return Settings(**_known(Settings, data) | lists)


def _camera(data: Mapping[str, Any]) -> Camera:
    given = _known(Camera, data)
    needed = ("x", "y", "pan", "tilt", "height", "hfov", "vfov", "range")
    return Camera(**given | {key: data[key] for key in needed})


def _move(data: Mapping[str, Any], cameras: int) -> Move:
    return Move(
        sweep=whole("sweep", _object(data)["sweep"]),
        index=whole("index", data["index"], 0, cameras - 1),
        variable=_text(data["variable"], "variable"),
        camera=_part(data, "camera", _camera),
        coverage=_share(data, "coverage"),
    )


def _milestone(data: Mapping[str, Any]) -> Milestone:
    return Milestone(
        seconds=number("seconds", _object(data)["seconds"], 0),
        cameras=whole("cameras", data["cameras"]),
        cost=number("cost", data["cost"], 0),
        coverage=_share(data, "coverage"),
        bound=_bound(data),
        strategy=str(data.get("strategy", "")),
        is_short=None if data.get("is_short") is None else flag("is_short", data["is_short"]),
    )


def _cells(data: Mapping[str, Any]) -> int:
    return whole("cells", _object(data)["cells"], 1, MAX_GRID)


def _share(data: Mapping[str, Any], key: str) -> float:
    return number(key, data[key], -_ROUNDING, 1 + _ROUNDING)


def _bound(data: Mapping[str, Any]) -> float | None:
    return None if data["bound"] is None else number("bound", data["bound"])


def _text(value: Any, name: str = "this") -> str:
    if not isinstance(value, str):
        raise InputError(f"{name} must be text, not {value!r:.60}")
    return value


def _object(value: Any) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"expected an object, not {value!r:.60}")
    return value


def _known(kind: type, data: Any) -> dict[str, Any]:
    return {each.name: data[each.name] for each in fields(kind) if each.name in _object(data)}


def _part(data: Any, key: str, read: Callable[[Any], Item]) -> Item:
    value = _object(data)[key]
    with _inside(key):
        return read(value)


def _each(
    data: Any, key: str, read: Callable[[Any], Item], *, required: bool = False
) -> tuple[Any, ...]:
    values = _object(data)[key] if required else _object(data).get(key, [])
    if not isinstance(values, list | tuple):
        raise InputError(f"{key} must be a list, not {values!r:.60}")
    items = []
    for index, value in enumerate(values):
        with _inside(f"{key}[{index}]"):
            items.append(read(value))
    return tuple(items)


@contextmanager
def _inside(place: str) -> Iterator[None]:
    with naming(place):
        try:
            yield
        except KeyError as error:
            raise InputError(f'"{error.args[0]}" is missing') from None
