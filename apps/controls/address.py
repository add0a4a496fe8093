"""The settings in the page's URL. They are checked like any other input, and name no file."""

import base64
import json
import zlib
from collections.abc import Collection, Mapping
from dataclasses import astuple, dataclass, field, fields
from typing import Any
from urllib.parse import urlencode

from camplace.camera import Camera
from camplace.errors import InputError, number, whole
from camplace.readers import BUILT_IN_SITES
from camplace.settings import CONTROLS, GOALS, SETTINGS, Settings

from ..state.bundled import OWN, builtin_catalogue
from ..state.visit import explain
from ..state.work import Work
from .sidebar import (
    Controls,
    default_hfov,
    default_tilt_step,
    default_time_limit,
    spelt,
    task_defaults,
)

# More would not fit in the header that carries the URL to the server.
MOST_LOCKED, MOST_LETTERS = 40, 5000
MOST_ROUNDS = 100_000  # of a search, which is about the longest time limit
_MOST_UNPACKED = 1_000_000  # bytes
OF_THE_PLAN = ("iterations", "placed")  # keys that are no settings, but bring back one plan
_NOT_OURS = ("bokeh", "utm_", "fbclid", "gclid", "msclkid", "mc_")  # as mail and search sites add
_INSTALLED = [each.name for each in fields(Camera)].index("installed")
_OWN_THINGS = {"site": "your own site", "catalogue": "your own catalogue"}
_OWN_THINGS |= {"locked": "so many locked cameras", "placed": "these cameras"}
_SWITCHES = {"1": True, "true": True, "0": False, "false": False}


@dataclass
class Address:
    site: str
    view: str = "plan"
    settings: dict[str, Any] = field(default_factory=dict)
    complaints: list[str] = field(default_factory=list)
    rounds: int | None = None
    placed: tuple[Camera, ...] | None = None


def meant_for_us(arguments: Mapping[str, str]) -> dict[str, str]:
    return {key: text for key, text in arguments.items() if not key.startswith(_NOT_OURS)}


def asks(arguments: Mapping[str, str]) -> bool:
    """Whether a query has any key of ours."""
    ours = {*SETTINGS, *OF_THE_PLAN, "site", "view", "locked"}
    return any(key.replace("-", "_") in ours for key in arguments)


def read(
    arguments: Mapping[str, str], views: Collection[str], own: Mapping[str, Any] | None = None
) -> Address:
    """What a query asks for. A value that is refused keeps its default, and is complained of.

    `own` has the visitor's site, catalogue and locked cameras, which a query can only point to.
    """
    own = own or {}
    # A link that names settings but no site was written when the wide Sevit was the only one.
    address = Address("sevit" if asks(arguments) else BUILT_IN_SITES[0])
    # The footprint goes first, as it decides how wide an angle of view may be.
    for key, text in sorted(
        meant_for_us(arguments).items(), key=lambda item: item[0] != "footprint"
    ):
        name = key.replace("-", "_")
        try:
            if text == OWN and name == "site" and own.get(name):
                address.site = OWN
            elif text == OWN and own.get(name):
                address.settings["installed" if name == "locked" else name] = own[name]
            elif text == OWN and name in _OWN_THINGS:
                raise InputError(f"a link cannot hold {_OWN_THINGS[name]}; open the saved plan")
            elif name == "iterations":
                address.rounds = whole(name, typed_number(name, text), 0, MOST_ROUNDS)
            elif name == "placed":
                address.placed = _cameras(name, _unpacked(text))
            elif name in ("site", "view"):
                setattr(
                    address, name, _one_of(name, text, BUILT_IN_SITES if name == "site" else views)
                )
            else:
                wanted = address.settings | _setting(name, text)
                Settings.from_dict(wanted)
                address.settings = wanted
        except InputError as error:
            address.complaints.append(explain(error))
    if arguments.get("site") == OWN != address.site:
        for name in ("grid", "coarse", "installed"):
            address.settings.pop(name, None)
    if any(arguments.get(name) == OWN and not own.get(name) for name in _OWN_THINGS):
        address.rounds = None  # they would end another search at no point in particular
    return address


def link(work: Work) -> dict[str, str]:
    """The settings, and what brings back this very plan: its search's rounds, or its cameras."""
    if work.rounds is not None and work.rounds <= MOST_ROUNDS:
        is_search = "method" not in work.query
        return {**work.query, **({"iterations": str(work.rounds)} if is_search else {})}
    if (cameras := work.plan.cameras if work.plan else work.placed) is None:
        return dict(work.query)
    rows = json.dumps([*map(astuple, cameras[:MOST_LETTERS])], separators=(",", ":"))
    whole = {
        **work.query,
        "placed": base64.urlsafe_b64encode(zlib.compress(rows.encode())).decode(),
    }
    is_of_use = work.query.get("site") != OWN and len(rows) < _MOST_UNPACKED
    return whole if is_of_use and len(write(whole)) <= MOST_LETTERS else whole | {"placed": OWN}


def left_out(query: Mapping[str, str]) -> list[str]:
    """What a link only points to, in words."""
    return [words for name, words in _OWN_THINGS.items() if query.get(name) == OWN]


def write(query: Mapping[str, str], view: str = "plan") -> str:
    first = {"site": query.get("site", BUILT_IN_SITES[0])} | (
        {} if view == "plan" else {"view": view}
    )
    return urlencode(first | dict(query), safe=",[]=")


def query(controls: Controls, by_hand: bool = False) -> dict[str, str]:
    """The settings that are not at their defaults."""
    request = controls.request(by_hand)
    settings, site = request.settings, request.site
    defaults = {name: each.initial for name, each in CONTROLS.items() if name not in GOALS[1:]}
    defaults |= {
        "grid": site.grid,
        "coarse": site.coarse,
        "time_limit": default_time_limit(settings["method"]),
        "tilt_step": default_tilt_step(
            settings.get("catalogue", ()), settings.get("footprint"), site
        ),
        "hfov": default_hfov(settings.get("footprint")),
        **task_defaults(settings["task"]),
    }
    values = {"site": controls["site"]} | settings
    values |= {name: controls[name] for name in ("coarse", "catalogue")}
    if locked := values.pop("installed", ()):
        rows = json.dumps([_row(each) for each in locked[:MOST_LOCKED]], separators=(",", ":"))
        values["locked"] = rows if len(locked) <= MOST_LOCKED else OWN
    wanted = {name: each for name, each in values.items() if each != defaults.get(name)}
    return {name: _text(each) for name, each in wanted.items()}


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return spelt(value, ",")
    if value is None or isinstance(value, str):
        return value or ""
    return str(int(value)) if value == int(value) else repr(float(value))


def _row(camera: Camera) -> tuple[Any, ...]:
    """Its fields in order. Being locked says that it is installed, so a row can end before that."""
    return astuple(camera) if camera.lens else astuple(camera)[:_INSTALLED]


def _setting(name: str, text: str) -> dict[str, Any]:
    label = name.replace("_", " ")
    if name == "locked":
        return {"installed": _cameras(name, text)}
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


def _unpacked(text: str) -> bytes:
    try:
        return zlib.decompressobj().decompress(base64.urlsafe_b64decode(text), _MOST_UNPACKED)
    except (ValueError, zlib.error):
        return b""


def _cameras(name: str, text: str | bytes) -> tuple[Camera, ...]:
    try:
        return tuple(Camera(*row) for row in json.loads(text))
    except InputError as error:
        raise InputError(f"a {name} camera's {error}") from None
    except (ValueError, TypeError, RecursionError):
        if name == "placed":
            raise InputError("its cameras are damaged; was the link cut short?") from None
        raise InputError("locked must be a list of cameras, each [x, y, pan, tilt, …]") from None
