"""A visitor's own site from uploaded files, which are read in memory and never by a path."""

import base64
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn

from camplace.errors import InputError
from camplace.problem import Problem
from camplace.readers import parse_options, preview, read_site
from camplace.settings import MOST_DRAWN_CELLS, Settings
from camplace.site import Site

from ... import widgets
from ...state.visit import Newest, Visit
from ...widgets import widget

_FORMATS = (
    "GeoJSON, a Shapefile (zipped, or all its files), a GeoPackage, KML, DXF, a picture, a PDF, "
    "a ROS map (its YAML and its picture), or a grid. "
    "Give a PDF's scale in the last box, as in --scale 1:100."
)
_KINDS = {"Guess": "", "Painted mask": "mask", "Floor plan": "plan", "Satellite": "satellite"}
_KINDS["Floor plan, all dark is wall"] = "literal"


class Upload:
    def __init__(self, visit: Visit, use: Callable[[Site], None]) -> None:
        self._use = use
        self._files: dict[str, bytes] = {}
        self._reader = Newest(visit, self._refuse)
        number = partial(widget, pn.widgets.FloatInput, value=None, start=0)
        self._options = {
            "picture_kind": widget(pn.widgets.Select, "kind", label="Picture", options=_KINDS),
            "scale": number("scale", label="Metres per pixel", placeholder="From the file"),
            "threshold": number(
                "threshold", label="Threshold, 0 to 1", end=1, step=0.02, placeholder="Automatic"
            ),
            "shore": number("shore", label="Shore, metres", step=10, placeholder="Automatic"),
        }
        self._more = widget(
            pn.widgets.TextInput,
            "options",
            label="What the files mean, as for the command",
            placeholder="--obstacle kind=building --ground extent",
        )
        for control in (*self._options.values(), self._more):
            widgets.watch(control, self._read)
        self._message = widgets.text()
        self.preview = widgets.text(visible=False)
        fields = list(self._options.values())
        self.view = widgets.column(
            widgets.text(f'<p class="hint">{_FORMATS}</p>'),
            widgets.dropper("site-file", self._received, multiple=True),
            widgets.row(*fields[:2]),
            widgets.row(*fields[2:]),
            self._more,
            self._message,
        )

    def _received(self, files: dict[str, bytes]) -> None:
        self._files = files
        self._read()

    def _read(self) -> None:
        self._reader.forget()
        if not self._files:
            self._refuse("")
            return
        self._message.object = widgets.notice("Reading…", "wait")
        options = {name: each.value for name, each in self._options.items()}
        self._reader.submit(partial(read, self._files, options, self._more.value), self._done)

    def _done(self, found: tuple[Site, bytes | None]) -> None:
        site, picture = found
        lines = [f"Read {site.name}.", *site.notes]
        self._message.object = widgets.notice("\n".join(lines), "good")
        data = "data:image/png;base64," + base64.b64encode(picture or b"").decode()
        image = f'<img class="preview" alt="The picture and the site read from it" src="{data}">'
        self.preview.param.update(object=image if picture else "", visible=bool(picture))
        self._use(site)

    def _refuse(self, message: str) -> None:
        self._message.object = widgets.notice(message)
        self.preview.param.update(object="", visible=False)


def read(files: dict[str, bytes], fields: dict[str, Any], flags: str) -> tuple[Site, bytes | None]:
    """The site, with a grid to suit it, and the preview if it was read from a picture."""
    options = fields | parse_options(flags)
    site = read_site(files, **options)
    return with_grid(site), preview(files, **options)


def with_grid(site: Site) -> Site:
    """The site with the grid that the library would choose, for the slider to start from."""
    grid = site.grid
    if grid is None:
        with suppress(InputError):  # the solve will say what is wrong
            grid = Problem(site, Settings()).grid.cells
    return (
        site
        if grid is None or grid == site.grid
        else replace(site, grid=min(grid, MOST_DRAWN_CELLS))
    )
