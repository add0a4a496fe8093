"""From flags to the library's objects. The readers are imported only when a command runs."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..messages import is_warning
from ..settings import Settings
from .terminal import busy, complain, warn

if TYPE_CHECKING:
    from ..camera import Camera, CameraType
    from ..site import Site


def checked(settings: dict[str, Any]) -> dict[str, Any]:
    """The settings that the user gave, refused now rather than after a large site has loaded."""
    if 1 < (coverage := settings.get("coverage", 1)) <= 100:
        hint = f"for {coverage:g} %, give {coverage / 100:g}"
        raise InputError(f"coverage is a share, above 0 and at most 1: {hint}")
    Settings.from_dict(settings)
    return settings


def site_files(sources: list[str] | None, reading: dict[str, Any]) -> list[str]:
    """Every file that the site is read from, such as the picture that a ROS map names."""
    from ..readers import BUILT_IN_SITES, Reading
    from ..readers.sites import gather

    own = [each for each in sources or () if each not in BUILT_IN_SITES and os.path.isfile(each)]
    return [*own, *(file.name for file in gather(own, Reading.from_dict(reading)))]


def read_site(sources: list[str] | None, reading: dict[str, Any]) -> Site:
    """The site, with what was assumed in reading it told to the user."""
    from ..readers import load_site
    from ..readers.review import warnings_of

    with busy("Reading the site"):
        site = load_site(sources[0] if sources and len(sources) == 1 else sources, **reading)
    for note in site.notes:
        if not is_warning(note):
            complain(f"Note: {note}")
    warn(warnings_of(site))
    return site


def read_tables(
    site: Site,
    catalogue: str | None,
    lists: list[str | None],
    column: list[str] | None,
    reading: dict[str, Any],
) -> tuple[tuple[CameraType, ...], list[tuple[Camera, ...]]]:
    """The catalogue and each list of cameras, with how they were read told to the user."""
    from ..readers import load_cameras, load_catalogue
    from ..readers.tables.columns import assigning

    for each in column or ():
        if "=" not in each:
            raise InputError(f'--column takes TITLE=NAME, as in "IR distance=range", not {each!r}')
    pairs = (each.rpartition("=") for each in column or ())
    with assigning({title: name for title, _, name in pairs}) as columns:
        how: dict[str, Any] = {"encoding": reading.get("encoding"), "columns": columns}
        types = () if catalogue is None else load_catalogue(catalogue, **how)
        placed: list[tuple[Camera, ...]] = [
            () if source is None else load_cameras(source, site, catalogue=types, **how)
            for source in lists
        ]
    for table in (types, *placed):
        for note in getattr(table, "notes", ()):
            complain(f"Note: {note}")
    return types, placed
