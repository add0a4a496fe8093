"""The settings in the page's URL. They are checked like any other input, and name no file."""

import json
from collections.abc import Collection, Mapping
from dataclasses import astuple, dataclass, field, fields
from typing import Any
from urllib.parse import urlencode

from camplace.camera import Camera
from camplace.errors import InputError, number
from camplace.readers import SITES
from camplace.settings import CONTROLS, GOALS, SETTINGS, Settings

from ..state.bundled import OWN, builtin_catalogue
from ..state.visit import explain
from .sidebar import (
    Controls,
    default_hfov,
    default_tilt_step,
    default_time_limit,
    spelt,
    task_defaults,
)

MOST_LOCKED = 40  # more would not fit in the header that carries the URL to the server
_INSTALLED = [each.name for each in fields(Camera)].index("installed")
_SWITCHES = {"1": True, "true": True, "0": False, "false": False}


@dataclass
class Address:
    site: str
    view: str = "plan"
    settings: dict[str, Any] = field(default_factory=dict)
    complaints: list[str] = field(default_factory=list)


def read(
    arguments: Mapping[str, str], views: Collection[str], own: Mapping[str, Any] | None = None
) -> Address:
    """What a query asks for. A value that is refused keeps its default, and is complained of.

    `own` has the visitor's site, catalogue and locked cameras, which a query can only point to.
    """
    own = own or {}
    # A link that names settings but no site was written when the wide Sevit was the only one.
    asks = any(not key.startswith("bokeh") for key in arguments)
    address = Address("sevit" if asks else SITES[0])
    # The footprint goes first, as it decides how wide an angle of view may be.
    for key, text in sorted(arguments.items(), key=lambda item: item[0] != "footprint"):
        name = key.replace("-", "_")
        try:
            if text == OWN and name == "site" and own.get(name):
                address.site = OWN
            elif text == OWN and own.get(name):
                address.settings["installed" if name == "locked" else name] = own[name]
            elif text == OWN and name in ("site", "catalogue", "locked"):
                what = "locked cameras do" if name == "locked" else f"own {name} does"
                raise InputError(f"your {what} not fit in a link; open the saved plan")
            elif name in ("site", "view"):
                setattr(address, name, _one_of(name, text, SITES if name == "site" else views))
            elif not name.startswith("bokeh_"):
                wanted = address.settings | _setting(name, text)
                Settings.from_dict(wanted)
                address.settings = wanted
        except InputError as error:
            address.complaints.append(explain(error))
    if arguments.get("site") == OWN != address.site:
        for name in ("grid", "coarse", "installed"):
            address.settings.pop(name, None)
    return address


def write(controls: Controls, view: str) -> str:
    """The query for these controls, without the settings that are at their defaults."""
    return urlencode(query(controls, view), safe=",[]")


def query(controls: Controls, view: str = "plan") -> dict[str, str]:
    request = controls.request()
    settings, site = request.settings, request.site
    defaults = {name: each.initial for name, each in CONTROLS.items() if name not in GOALS[1:]}
    defaults |= {
        "view": "plan",
        "grid": site.grid,
        "coarse": site.coarse,
        "time_limit": default_time_limit(settings["method"]),
        "tilt_step": default_tilt_step(settings.get("catalogue", ()), settings.get("footprint")),
        "hfov": default_hfov(settings.get("footprint")),
        **task_defaults(settings["task"]),
    }
    values = {"site": controls["site"], "view": view} | settings
    values |= {name: controls[name] for name in ("coarse", "catalogue")}
    if locked := values.pop("installed", ()):
        rows = json.dumps([_row(each) for each in locked[:MOST_LOCKED]], separators=(",", ":"))
        values["locked"] = rows if len(locked) <= MOST_LOCKED else OWN
    wanted = {name: each for name, each in values.items() if each != defaults.get(name)}
    return {name: _text(each) for name, each in wanted.items()}


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return spelt(value, ",")
    return value if isinstance(value, str) else f"{value:.16g}"


def _row(camera: Camera) -> tuple[Any, ...]:
    """Its fields in order. Being locked says that it is installed, so a row can end before that."""
    return astuple(camera) if camera.lens else astuple(camera)[:_INSTALLED]


def _setting(name: str, text: str) -> dict[str, Any]:
    label = name.replace("_", " ")
    if name == "locked":
        return {"installed": _cameras(text)}
    if name not in CONTROLS:
        raise InputError(f"there is no setting {name!r:.40}")
    if name in ("method", "catalogue"):  # neither may name a file, or a method that is not offered
        _one_of(label, text, list((CONTROLS[name].choices or {}).values()))
    if name == "catalogue":
        return {name: builtin_catalogue(text)}
    if SETTINGS[name].kind is bool:
        return {name: _SWITCHES[_one_of(label, text.lower(), _SWITCHES)]}
    if SETTINGS[name].kind is str:
        return {name: text}
    if name == "target_height":
        return {name: [typed_number(label, each) for each in text.split(",")]}
    return {name: number(label, typed_number(label, text), high=CONTROLS[name].most)}


def typed_number(label: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{label} must be a number, not {text!r:.40}") from None


def _one_of(label: str, text: str, options: Collection[str]) -> str:
    if text not in options:
        raise InputError(f"{label} must be one of {', '.join(options)}, not {text!r:.40}")
    return text


def _cameras(text: str) -> tuple[Camera, ...]:
    try:
        return tuple(Camera(*row) for row in json.loads(text))
    except InputError as error:
        raise InputError(f"a locked camera's {error}") from None
    except (ValueError, TypeError, RecursionError):
        raise InputError("locked must be a list of cameras, each [x, y, pan, tilt, …]") from None
