"""Keeps a visitor's work: for undo and redo, and in the browser for the next visit."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from camplace.readers.text import parse_json

from .. import widgets
from ..controls import address
from ..state.bundled import OWN, builtin_site, site_titles
from ..state.solver import Request, State
from ..state.visit import Newest, Soon
from ..state.work import History, Work, from_texts, to_texts
from ..tabs.tab import Shared
from .browser import Browser

_RESUMED = "This is your last work. Start afresh leaves it behind."
_DISPLACED = "Your last work is still here: press Undo to go back to it."
_UNREAD = "The work that this browser kept could not be opened, and your next change replaces it."
_UNKEPT = "This browser cannot keep your work. Download the plan before you leave."


class Keeper:
    """It sees every state of the main solve, so no edit needs to announce itself."""

    def __init__(
        self,
        shared: Shared,
        link: Mapping[str, str],
        has_subject: bool,
        recalled: Callable[[list[str] | None], None],
        press: Callable[[str], None],
    ) -> None:
        """`recalled` is told when the browser has answered, with the link's complaints if it was
        read again. `press` gets the keys that are not for undo and redo."""
        self._shared, self._has_subject = shared, has_subject
        self._recalled, self._press_other = recalled, press
        self._link = {key: text for key, text in link.items() if not key.startswith("bokeh")}
        self._history: History | None = None
        self._request: Request | None = None
        self._is_restoring = False
        self.has_recalled = False
        self._is_sparing = False  # the browser's record, which stays until the first change
        self._kept: Work | None = None
        self._browser = Browser(shared.visit, self._read, partial(self._say, _UNKEPT), self._press)
        self._reader = Newest(shared.visit, self._refuse)
        self._writer = Newest(shared.visit, self._say)
        self._catch_up = Soon(shared.visit, self._write, 0.3)
        self.notice = widgets.text(visible=False, margin=(0, 12))
        snug = {"sizing_mode": None, "align": "center", "margin": (3, 3)}
        self._undo = widgets.button("Undo", partial(self._press, "undo"), disabled=True, **snug)
        self._redo = widgets.button("Redo", partial(self._press, "redo"), disabled=True, **snug)
        afresh = widgets.button("Start afresh", self._start_afresh, **snug)
        self.tools = [self._undo, self._redo, afresh, self._browser.view]

    def follow(self, state: State) -> None:
        history, placed = self._history, self._shared.solver.placed
        if history is None:
            history = self._history = History(self._snapshot(Work({})))
        elif self._is_restoring:
            history.present = self._snapshot(history.present)
        elif state.request is not self._request or placed is not history.present.placed:
            # During a drag the request is the same, and so is all but the cameras.
            is_new = state.request is not self._request
            work = self._snapshot(history.present) if is_new else history.present
            history.record(replace(work, placed=placed, plan=None), state.continues)
            self._is_sparing = False
            self._say("")
        self._request = state.request
        if state.plan is not None and not (state.busy or state.by_hand):
            # A copy, without the counts that a plan works out and keeps.
            history.present = replace(history.present, plan=replace(state.plan))
        self._catch_up()

    def note(self) -> None:
        """A control has changed that leaves the main solve as it is."""
        assert self._history is not None
        present = self._history.present
        self._history.record(replace(self._snapshot(present), plan=present.plan))

    def _snapshot(self, before: Work) -> Work:
        shared, controls = self._shared, self._shared.controls
        return Work(
            address.query(controls),
            controls.site if controls["site"] == OWN else before.site,
            controls.catalogue() if controls["catalogue"] == OWN else before.catalogue,
            controls.locked,
            shared.underlay,
            shared.solver.placed,
        )

    def _restore(self, work: Work) -> list[str]:
        """Make this the present and show it. Returns what was refused of its settings."""
        assert self._history is not None
        shared, controls = self._shared, self._shared.controls
        asked = address.read(work.query, (), work.own)
        self._history.present, shared.underlay = work, work.underlay
        site = work.site if asked.site == OWN else None
        site = site or (
            controls.site if controls["site"] == asked.site else builtin_site(asked.site)
        )
        with controls.together(tell=False):
            if work.site is not None and work.site is not site:
                controls.use_site(work.site)  # so that the menu offers it
            if work.catalogue:
                controls.use_catalogue(work.catalogue)
            controls.load(site, asked.settings)
            controls.widgets["site"].options = site_titles(work.site)
            if not work.catalogue:
                menu = controls.widgets["catalogue"]
                menu.options = {words: name for words, name in menu.options.items() if name != OWN}
        self._is_restoring = True
        try:
            if work.placed is not None:
                shared.solver.place(controls.request(), work.placed)
            elif work.plan is not None and not asked.complaints:
                shared.solver.adopt(State(controls.request(), plan=replace(work.plan, site=site)))
            else:
                shared.solver.start(controls.request())
        finally:
            self._is_restoring = False
        return asked.complaints

    def _press(self, key: str) -> None:
        if key not in ("undo", "redo"):
            self._press_other(key)
        elif self._history is not None and self._history.step(back=key == "undo"):
            self._is_sparing = False
            self._say("")
            self._restore(self._history.present)

    def _start_afresh(self) -> None:
        assert self._history is not None
        self._history.record(Work({}))
        self._is_sparing = False
        self._restore(self._history.present)
        self._say("Started afresh. Undo brings your work back.", "good")

    def _read(self, text: str) -> None:
        self._reader.submit(lambda: from_texts(parse_json(text)) if text else None, self._recall)

    def _refuse(self, message: str) -> None:
        self._is_sparing = True
        self._say(f"{_UNREAD} {message}")
        self._recall(None)

    def _recall(self, kept: Work | None) -> None:
        self._kept, self.has_recalled = kept, True
        self._recalled(None if kept is None else self._take_up(kept))
        self._catch_up()

    def _take_up(self, kept: Work) -> list[str] | None:
        """Go on with the kept work, unless the link or the visitor has asked for other work."""
        assert self._history is not None
        history, opened = self._history, self._history.present
        link = {key: text for key, text in self._link.items() if key != "view"}
        if not history.past:
            if not self._link and not self._has_subject:
                self._say(_RESUMED * (kept.query != opened.query or bool(kept.placed)), "good")
                return self._restore(kept)
            if link == kept.query:
                return self._restore(kept)
            if OWN in link.values():
                placed = kept.placed if link.get("site") == kept.query.get("site") else None
                return self._restore(replace(kept, query=link, placed=placed, plan=None))
            if opened.query == kept.query and not self._has_subject:
                self._restore(kept)
                return None
        self._is_sparing = not history.past
        history.past.insert(0, kept)
        if (kept.site or kept.catalogue) and opened.site is None:
            catalogue = opened.catalogue or kept.catalogue
            self._restore(
                replace(opened, site=kept.site, catalogue=catalogue, underlay=kept.underlay)
            )
        if kept.placed or OWN in kept.query.values():
            self._say(_DISPLACED, "good")
        return None

    def _write(self) -> None:
        assert self._history is not None
        work = self._history.present
        self._undo.disabled, self._redo.disabled = not self._history.past, not self._history.future

        def texts() -> tuple[Work, dict[str, str]]:
            return work, to_texts(work, self._kept)  # one chore at a time, so `_kept` holds still

        is_lent = self._shared.controls.spotlight.value  # the tour only borrows the page
        if self.has_recalled and not (self._is_sparing or is_lent or work is self._kept):
            self._writer.submit(texts, self._send)

    def _send(self, made: tuple[Work, dict[str, str]]) -> None:
        self._kept = made[0]
        self._browser.keep(made[1])

    def _say(self, words: str, kind: str = "problem") -> None:
        self.notice.param.update(object=widgets.notice(words, kind), visible=bool(words))
