"""The Python and the command that reproduce a plan."""

import csv
import io
import json
import shlex
from dataclasses import fields, replace
from typing import Any

from camplace.camera import CameraType
from camplace.methods import METHODS
from camplace.plan import Plan
from camplace.settings import CONTROLS, GOALS, OPTICS, Settings
from camplace.sight.poses import TILT_STEP
from camplace.support.words import printable
from camplace.writers import render

from ..controls.sidebar import default_hfov, task_defaults
from ..state.bundled import builtin_name, catalogue_name

PLAN, SITE, LOCKED, CATALOGUE = "plan.json", "site.geojson", "locked.csv", "catalogue.csv"


def arguments(plan: Plan, exact: bool = True) -> dict[str, Any]:
    """The keywords of the plan's solve, without those that the library would give by itself."""
    settings = plan.settings
    if exact and plan.iterations is not None:  # work repeats exactly, and time does not
        settings = replace(settings, iterations=plan.iterations, time_limit=None)
    usual = {field.name: field.default for field in fields(Settings)}
    usual |= task_defaults(settings.task if exact else "")
    if settings.method in METHODS and settings.iterations is None:
        usual["time_limit"] = METHODS[settings.method].time_limit
    if not settings.catalogue:
        usual |= {name: CONTROLS[name].initial for name in OPTICS}
        usual["hfov"] = default_hfov(settings.footprint)
    if len(steps := {TILT_STEP[kind.footprint] for kind in settings.types}) == 1:
        usual["tilt_step"] = steps.pop()
    values = {name: _plain(getattr(settings, name)) for name in usual}
    values["catalogue"] = settings.catalogue and (catalogue_name(settings.catalogue) or CATALOGUE)
    values["installed"] = settings.installed and LOCKED
    always = ("method", "grid", *GOALS)
    return {
        name: value
        for name, value in values.items()
        if value is not None and (value != _plain(usual[name]) or name in always)
    }


def python(plan: Plan) -> str:
    site = json.dumps(_site(plan))
    if _only_scored(plan):
        call = f'evaluate({site}, camplace.load_plan("{PLAN}"))'
    else:
        words = [
            f"{name}={json.dumps(value) if isinstance(value, str) else value}"
            for name, value in arguments(plan).items()
        ]
        call = f"solve({', '.join([site, *words])})"
    return f"import camplace\n\nplan = camplace.{call}"


def command(plan: Plan) -> str:
    return " ".join(command_parts(plan))


def command_parts(plan: Plan) -> list[str]:
    """The command's words, each flag together with its value."""
    if _only_scored(plan):
        return ["camplace", "evaluate", _site(plan), PLAN]
    words = ["camplace", "solve", _site(plan)]
    for name, value in arguments(plan).items():
        for each in value if isinstance(value, list) else [value]:
            flag = f"--{'no-' * (each is False)}{name.replace('_', '-')}"
            words.append(flag if isinstance(each, bool) else shlex.join([flag, str(each)]))
    return words


def needed_files(plan: Plan) -> list[str]:
    """The files that the recipe names."""
    named = [_site(plan), *([PLAN] if _only_scored(plan) else arguments(plan).values())]
    return [name for name in (SITE, PLAN, LOCKED, CATALOGUE) if name in named]


def repeats_exactly(plan: Plan) -> bool:
    ended = plan.iterations is not None or plan.ended in ("finished", "iterations")
    return ended or _only_scored(plan)


def content(plan: Plan, name: str) -> bytes:
    """One of the files that a plan can be downloaded as, or that its recipe needs."""
    if name == SITE:
        return plan.site.as_file().encode()
    if name == LOCKED:
        return render(replace(plan, cameras=plan.settings.installed), "csv")
    if name == CATALOGUE:
        return _catalogue_csv(plan.settings.catalogue)
    return render(plan, name.rpartition(".")[2])


def _only_scored(plan: Plan) -> bool:
    """Whether no single solve gives these cameras, so that the recipe reads them from a file."""
    is_extended = bool(plan.constraints or plan.objective)
    return plan.settings.method == "evaluate" or plan.is_continued or is_extended


def _site(plan: Plan) -> str:
    return builtin_name(plan.site) or SITE


def _plain(value: Any) -> Any:
    if isinstance(value, tuple) and value and isinstance(value[0], float):
        return _plain(value[0]) if len(value) == 1 else [_plain(each) for each in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _catalogue_csv(kinds: tuple[CameraType, ...]) -> bytes:
    table = io.StringIO()
    titles = [field.name for field in fields(CameraType) if field.name != "zoom"]
    writer = csv.DictWriter(table, titles, extrasaction="ignore")
    writer.writeheader()
    for kind in (fixed for each in kinds for fixed in _fixed_lenses(each)):
        # Without its first sign, a spreadsheet cannot take the name for a formula.
        name = printable(kind.name).replace(";", ",").lstrip("=+-@ ")
        writer.writerow(vars(kind) | {"name": name, "heights": " ".join(map(str, kind.heights))})
    return table.getvalue().encode("utf-8-sig")


def _fixed_lenses(kind: CameraType) -> list[CameraType]:
    """A type for each setting of a zoom. A table gives only its ends, and the rest might differ."""
    return [
        replace(
            kind,
            name=f"{kind.name} at " + (f"{lens:g} mm" if lens else f"{hfov:g}°"),
            hfov=hfov,
            vfov=vfov,
            range=reach,
            zoom=(),
        )
        for hfov, vfov, reach, lens in kind.zoom
    ] or [kind]
