"""`camplace solve`."""

import os
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from ..errors import UnreachableError
from ..readers.options import OPTIONS
from ..settings import METHOD, SETTINGS
from ..writers import PICTURES, check_kind, kind_of
from . import options
from .inputs import checked, read_site, read_tables, site_files
from .interrupts import DeferredInterrupt, leave
from .options import option, with_flags
from .outputs import plan_outputs, save_plan, save_scene, tell
from .terminal import complain
from .watch import left_running, watch

if TYPE_CHECKING:
    from ..site import Site


@with_flags(flags=SETTINGS, reading=OPTIONS)
def solve(
    sources: options.Sources = None,
    *,
    out: options.Out = None,
    picture: options.Picture = None,
    quiet: Annotated[bool, option("Files", "", "Show no progress.", "--quiet", "-q")] = False,
    start: Annotated[
        str | None, option(METHOD, "PLAN", "Start from the cameras of a saved plan or a CSV file.")
    ] = None,
    column: options.Column = None,
    flags: dict[str, Any],
    reading: dict[str, Any],
) -> None:
    """Place cameras on a site. Ctrl-C keeps the best plan so far."""
    import camplace

    catalogue, installed = flags.pop("catalogue", None), flags.pop("installed", None)
    settings = checked(flags)
    paths = plan_outputs(out, picture, [*site_files(sources, reading), start, catalogue, installed])
    site = read_site(sources, reading)
    for path in paths:
        check_kind(site, kind_of(path))
    types, (placed, first) = read_tables(site, catalogue, [installed, start], column, reading)
    settings |= {"catalogue": types, "installed": placed}
    work = partial(camplace.solve, site, start=first or None, **settings)
    plan_files = [path for path in paths if kind_of(path) == "json"]
    try:
        # The plan is on disk before a first Ctrl-C can end anything.
        with DeferredInterrupt() as ctrl_c:
            plan = watch(work, ctrl_c, quiet)
            stopped = ctrl_c.pressed
            tell(plan)
            save_plan(plan, plan_files)
    except UnreachableError as error:
        _draw_blind_part(site, error, paths)
        raise
    if ctrl_c.pressed and not stopped:
        leave()
    save_plan(plan, [path for path in paths if path not in plan_files])
    if not paths and not quiet:
        complain("Nothing was saved: add --out plan.json --picture plan.png to keep a plan.")
    if left_running():
        os._exit(0)


def _draw_blind_part(site: "Site", error: UnreachableError, paths: list[Path]) -> None:
    from ..pictures import blind_scene

    for path in paths:
        if kind_of(path) in PICTURES:
            save_scene(blind_scene(site, error), path)
