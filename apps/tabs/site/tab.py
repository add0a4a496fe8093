"""Your site: upload one, draw one, or edit the one that is chosen; and its catalogue."""

from contextlib import suppress
from typing import Any

import panel as pn

from camplace.errors import InputError
from camplace.readers.limits import MAX_SIDE
from camplace.site import Site
from camplace.summary import headline, zone_warning

from ... import widgets
from ...controls.catalogue_table import CatalogueTable
from ...state.bundled import builtin_catalogue
from ...state.solver import State, is_unmeasured
from ...state.visit import Newest
from ..files import download
from ..recipe import SITE
from ..tab import Shared, Tab
from .carrying import scaled
from .editor import MEASURE, SiteEditor
from .picture import Picture, TracingMap
from .terrain import terrain_words, without_terrain
from .upload import Upload

_MODES = {"Upload": "upload", "Draw and edit": "draw", "Catalogue": "catalogue"}
_NO_SCALE = "The picture has no scale yet, so its lengths are a guess."
_NO_FILE = (
    "The picture was kept, but not its file, from which the walls are read. Drop the file on "
    "Upload again, or draw the ground and the walls yourself."
)


class SiteTab(Tab):
    def __init__(self, shared: Shared) -> None:
        super().__init__(shared)
        self._map = TracingMap("site")
        self._site: Site | None = None
        self._kept: Any = None
        self._picture: Picture | None = None
        self._outcome, self._size = widgets.text(), widgets.text()
        self._fileless = widgets.text(widgets.notice(_NO_FILE, "wait"), visible=False)
        measure = widgets.button("Set the scale with two clicks", self._measure, color="primary")
        self._scaleless = widgets.column(widgets.text(f"<p>{_NO_SCALE}</p>"), measure)
        self._painter = Newest(shared.visit, self._refuse)
        self._writer = Newest(shared.visit, self._refuse, rest=0.3)
        self._upload = Upload(shared.visit, self._use_upload)
        self._editor = SiteEditor(self._map, self._use_edit, self._rescale)
        self._catalogue = CatalogueTable(shared.controls)
        self._mode = widgets.choice("mode", _MODES, label="What to work on", margin=(6, 12))
        widgets.watch(self._mode, self._switch)
        save = download(SITE, "Save as a site file", self._content, self._refuse)
        self._level = widgets.button("Remove the terrain", self._remove_terrain)
        side = [
            self._upload.status,
            self._fileless,
            self._scaleless,
            self._upload.view,
            self._editor.view,
            self._catalogue.help,
            widgets.heading("This site"),
            self._size,
            self._level,
            self._outcome,
            save,
        ]
        shown = self._mode, self._map.view, self._map.legend, self._catalogue.view
        self.stage = widgets.fill(
            pn.Row, widgets.fill(pn.Column, *shown), widgets.sidebar(side, wide=True)
        )
        self._switch()

    def follow(self, state: State) -> None:
        self._follow_controls()
        if not state.answered:
            self._writer.forget()
        self._writer.submit(lambda: _outcome(state), self._write)

    def _follow_controls(self) -> None:
        self._catalogue.follow()
        site, kept = self.shared.controls.site, self.shared.underlay
        if site is self._site and kept is self._kept:
            return
        picture = Picture.kept(kept, site)
        self._site, self._kept, self._picture = site, kept, picture
        self._editor.follow(site)
        self._upload.follow(site)
        self._scaleless.visible = picture is not None and not picture.has_scale
        self._fileless.visible = bool(picture and not self._upload.is_shown and not site.features)
        west, south, east, north = site.bbox
        size = f"{east - west:,.1f} × {north - south:,.1f} m"
        self._size.object = f"<p>It measures {size}.{terrain_words(site)}</p>"
        self._level.visible = site.terrain is not None
        self._painter.forget()
        self._painter.submit(lambda: self._map.prepare(site, picture), self._map.draw)

    def _use(self, site: Site, edited: bool, picture: Picture | None) -> None:
        if picture is not None and picture != self._picture:  # an earlier site may need the old
            self.shared.underlay = picture.as_kept()
        self.shared.controls.use_site(site, edited=edited)
        self._follow_controls()

    def _use_upload(self, site: Site, edited: bool, picture: Picture | None) -> None:
        """A file that was asked for again gets the scale that its picture was given meanwhile."""
        kept = self._picture if self._fileless.visible else None
        self._use(site, edited, picture)
        if kept and picture and kept.url == picture.url and kept.has_scale > picture.has_scale:
            with suppress(InputError):  # it came with other files
                self._upload.rescale(kept.bbox[2] / picture.bbox[2])

    def _use_edit(self, site: Site, edited: bool) -> None:
        controls = self.shared.controls
        with controls.together():
            if controls["catalogue"] == "paper" and any(zone.density for zone in site.zones):
                controls.use_catalogue(builtin_catalogue("generic"))  # the paper's has no pixels
            self._use(site, edited, self._picture if edited else None)

    def _remove_terrain(self) -> None:
        self._use_edit(without_terrain(self.shared.controls.site), True)

    def _measure(self) -> None:
        self._mode.value = "draw"
        self._editor.take(MEASURE)

    def _rescale(self, factor: float) -> None:
        site = self.shared.controls.site
        west, south, east, north = site.bbox
        if not 1 <= (side := factor * max(east - west, north - south)) <= MAX_SIDE:
            raise InputError(f"that length would make the site {side:,.3g} m across")
        if self._upload.rescale(factor):
            return
        if site.terrain:
            raise InputError("this site has a terrain, which gives it its scale")
        if site.crs:
            raise InputError("this site lies on the map, which gives it its scale")
        site = scaled(site, factor)
        self._use(site, False, self._picture and self._picture.scaled(factor, site))

    def _switch(self) -> None:
        mode = self._mode.value
        self._upload.view.visible = mode == "upload"
        self._editor.enable(mode == "draw")
        self._catalogue.enable(mode == "catalogue")
        self._map.view.visible = self._map.legend.visible = mode != "catalogue"

    def _content(self) -> bytes:
        return self.shared.controls.site.as_file().encode()

    def _write(self, words: str) -> None:
        self._outcome.object = words

    def _refuse(self, message: str) -> None:
        self._write(widgets.notice(message))


def _outcome(state: State) -> str:
    if state.plan is None:
        return widgets.notice(state.error) or "<p>Solving…</p>" * state.busy
    words = f'<p data-figure="outcome">{headline(state.plan)}: see the Plan tab.</p>'
    return words + widgets.notice(
        "" if is_unmeasured(state.plan) else zone_warning(state.plan), "wait"
    )
