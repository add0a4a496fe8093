"""A visitor's files, read again whenever an option changes, with what was drawn kept."""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from camplace.errors import InputError
from camplace.messages import is_warning, joined
from camplace.site import Site

from ... import widgets
from ...state.bundled import builtin_name, edited_name
from ...state.visit import Newest, Visit
from .carrying import carried
from .options import OptionsForm, Typed
from .picture import Picture
from .reading import GUESSED_RATIO, Found, is_pdf, pictures, read

_FORMATS = (
    "GeoJSON, a Shapefile (zipped, or all its files), a GeoPackage, KML, DXF, a picture, a PDF, "
    "a ROS map (its YAML and its picture), or a grid. For a terrain, GeoTIFFs or ASCII grids."
)
_ASIDE = (
    "The options belong to the upload, and the map shows another site, which stays as it is. "
    "“Use the upload again” reads the files with them."
)
MOST_READINGS = 20  # that undo can return to with their options


class Upload:
    def __init__(self, visit: Visit, use: Callable[[Site, bool, Picture | None], None]) -> None:
        """`use` gets each new site, whether it is an edit of the last, and its picture."""
        self._use = use
        self._dropped: dict[str, bytes] = {}
        self._files: dict[str, bytes] = {}  # those to read
        self._owner: tuple[str, bytes] | None = None  # the file to which the options belong
        self._open: Site | None = None  # the last that was not made of these files
        self._base: Site | None = None  # to which the latest reading added its rasters
        self._site: Site | None = None  # the page's
        self._asked = Typed({})
        self._readings: list[tuple[Typed, Found]] = []
        self._latest: tuple[Found, Site] | None = None  # a reading, and what was made of it
        self.is_shown = False  # whether the page's site is that one
        self._reader = Newest(visit, self._refuse)
        self._form = OptionsForm(self._changed)
        self.status, self._notes = widgets.text(), widgets.text()
        # It shows once the visitor has turned to another site.
        self._again = widgets.button("Use the upload again", self._read, visible=False)
        self.view = widgets.column(
            widgets.text(f'<p class="hint">{_FORMATS}</p>'),
            widgets.dropper("site-file", self._received, multiple=True),
            self._again,
            self._form.view,
            self._notes,
        )

    def follow(self, site: Site) -> None:
        """Find the reading that a site was made of, which an undo may have brought back."""
        was_shown, self.is_shown, self._site = self.is_shown, False, site
        for typed, found in reversed(self._readings):
            if found.site is not None and _is_made_of(site, found.site):
                if self._latest is None or self._latest[0] is not found or self._again.visible:
                    self._reader.forget()
                    self._asked = typed
                    self._form.show(typed)
                    self._tell(found)
                self._latest, self.is_shown = (found, site), True
                self._again.visible = False
                return
        self._offer(site)
        self._again.visible = bool(self._files) and not self._form.typed.rasters.question
        if was_shown:
            self.status.object = ""

    def _offer(self, site: Site) -> None:
        """Rasters that come alone are for the visitor's own site, unless the visitor says so."""
        adds = self._form.typed.rasters.adds if self._files else not builtin_name(site)
        self._open = site
        self._form.rasters.offer(site, adds and bool(site.features))

    def rescale(self, factor: float) -> bool:
        """Read the picture again, so many times larger; False if the site has no files here."""
        if self._latest is None or not self.is_shown:
            return False
        found, typed = self._latest[0], self._form.typed
        if found.picture is None or len(self._files) > 1 or not pictures(self._files):
            raise InputError("this site takes its scale from its files and their options")
        scale = f"{factor * found.pixel:.6g}"
        if any(map(is_pdf, self._files.values())):
            scale = f"1:{factor * (found.options.drawing_scale or GUESSED_RATIO):.6g}"
        self._form.show(typed._replace(fields=typed.fields | {"scale": scale}))
        self._read()
        return True

    def _received(self, files: dict[str, bytes]) -> None:
        self._dropped = files
        self._form.rasters.ask(files)
        self._sort()
        if not files and self._site is not None:
            self._offer(self._site)
        self._read()

    def _sort(self) -> None:
        """Find the files to read, and the one to which the options belong."""
        files, rasters = self._dropped, self._form.typed.rasters
        maps = {name: data for name, data in files.items() if name not in rasters.heights}
        names = pictures(maps)
        # Two pictures would lie one over the other, so the newer is meant to replace the older.
        self._files = {name: data for name, data in files.items() if name not in names[:-1]}
        owner = next(((name, files[name]) for name in (*names[-1:], *maps, *files)), None)
        if owner != self._owner:
            self._owner, self._readings, self._latest = owner, [], None
            self._form.show(Typed({}, rasters=rasters))
            self._form.offer(())
            self._notes.object = ""
        is_zip = any(data.startswith(b"PK") for data in files.values())  # it may hold anything
        self._form.suit(is_zip or bool(names), any(map(is_pdf, self._files.values())))
        self._form.view.visible = bool(files)

    def _changed(self) -> None:
        if self._form.typed == self._asked:
            return
        if self._again.visible:
            self.status.object = widgets.notice(_ASIDE, "wait")
        else:
            self._read()

    def _read(self) -> None:
        self._reader.forget()
        self._sort()
        files, typed = self._files, self._form.typed
        base = self._open if typed.rasters.adds else None
        self._asked, self._again.visible = typed, False
        self.status.object = widgets.notice(
            typed.rasters.question or "Reading…" * bool(files), "wait"
        )
        if files and not typed.rasters.question:
            self._reader.submit(
                lambda: read(_as_file(base) | files, typed.options()),
                partial(self._done, typed, base),
            )

    def _done(self, typed: Typed, base: Site | None, found: Found) -> None:
        last = self._latest if base is self._base else None
        if found.site is None or (found.problem and last and not last[0].problem):
            self._refuse(found.problem)  # the site that was read before stays
            self._form.offer(found.things)
            return
        site = carried(*last, found) if last else found.site
        edited = bool(last and self.is_shown and not last[0].problem and last[1].bbox == site.bbox)
        edited |= base is not None and base is self._site
        self._base = base
        self._readings = [*self._readings, (typed, found)][-MOST_READINGS:]
        self._latest = found, site
        self._tell(found)
        self._use(site, edited, found.picture)

    def _tell(self, found: Found) -> None:
        assert found.site is not None
        self._form.offer(found.things)
        notes = [note for note in found.site.notes if not is_warning(note)]
        self._notes.object = widgets.notice(joined("\n", notes), "good")
        lacks_scale = found.picture is not None and not found.picture.has_scale
        words = found.problem or f"Read {found.site.name}."
        kind = "wait" if lacks_scale else "problem" if found.problem else "good"
        self.status.object = widgets.notice(words, kind) + widgets.notice(
            joined("\n", found.warnings)
        )

    def _refuse(self, message: str) -> None:
        self.status.object = widgets.notice(message)


def _as_file(site: Site | None) -> dict[str, bytes]:
    if site is None:
        return {}
    stored = replace(site, name=edited_name(site)).to_geojson()
    return {"the open site.geojson": json.dumps(stored).encode()}


def _is_made_of(site: Site, read: Site) -> bool:
    """Whether the two agree in all that no edit changes."""
    is_alike = (site.bbox, site.notes, site.terrain) == (read.bbox, read.notes, read.terrain)
    return is_alike and site.name in (read.name, edited_name(read))
