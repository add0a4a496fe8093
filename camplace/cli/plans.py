"""`camplace evaluate` and `camplace export`, which work on cameras that are already placed."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError
from ..readers.options import OPTIONS
from ..settings import CAMERAS, GOALS, SETTINGS
from . import options
from .inputs import checked, read_site, read_tables, site_files
from .options import with_flags
from .outputs import plan_outputs, save_plan, tell
from .terminal import busy, compile_note

if TYPE_CHECKING:
    from ..camera import Camera
    from ..plan import Plan


# The number of cameras and their cost are what they are, so neither is a flag here.
_SCORING = {name: each for name, each in SETTINGS.items() if each.scoring and name not in GOALS[1:]}


@with_flags(flags=_SCORING, reading=OPTIONS)
def evaluate(
    *,
    sources: options.Sources = None,
    cameras: Annotated[
        str,
        typer.Argument(metavar="PLAN_OR_CSV", help="A saved plan, or cameras as CSV or a map."),
    ],
    out: options.Out = None,
    picture: options.Picture = None,
    catalogue: Annotated[
        str | None,
        options.option(CAMERAS, "CSV", "The types that the rows name, or a generic catalogue."),
    ] = None,
    column: options.Column = None,
    flags: dict[str, Any],
    reading: dict[str, Any],
) -> None:
    """Score a plan, or existing cameras, on a site. A plan brings its own grid and goal."""
    import camplace

    settings = checked(flags)
    paths = plan_outputs(out, picture, [*site_files(sources, reading), cameras, catalogue])
    site = read_site(sources, reading)
    _, (placed,) = read_tables(site, catalogue, [cameras], column, reading)
    with compile_note():
        with busy("Counting what the cameras see"):
            plan = camplace.evaluate(site, _with_its_goal(cameras, placed), **settings)
        tell(plan)
        save_plan(plan, paths)


def export(
    source: Annotated[str, typer.Argument(metavar="PLAN", help="A plan saved as JSON.")],
    out: options.Out = None,
    picture: options.Picture = None,
) -> None:
    """Show a saved plan, and write it in other forms without solving again."""
    from ..readers import load_plan

    paths = plan_outputs(out, picture, [source])
    plan = load_plan(source)
    with compile_note():
        tell(plan)
        save_plan(plan, paths)


def _with_its_goal(source: str, placed: "tuple[Camera, ...]") -> "Plan | tuple[Camera, ...]":
    """The cameras as read for this site; when they come from a plan, within that plan."""
    from ..readers import load_plan

    if Path(source).suffix.lower() == ".json":
        with suppress(InputError):  # its cameras were read, so it may be a bare list of them
            return replace(load_plan(source), cameras=placed)
    return placed
