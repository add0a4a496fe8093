"""Keeps a visitor's work: for undo and redo, and in the browser for the next visit."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from camplace.readers.text import parse_json

from .. import widgets
from ..controls import address
from ..state.bundled import OWN
from ..state.solver import Request, State
from ..state.visit import Newest, Soon
from ..state.work import MOST_OWN, History, Work, from_texts, to_texts
from ..tabs import desk
from ..tabs.tab import Shared
from .browser import Browser

_RESUMED = "This is your last work. Start afresh leaves it behind."
_DISPLACED = "Your last work is still here: press Undo to go back to it."
_NOT_THEIRS = "A link cannot hold {}, so this is what your own browser keeps."
LINKED = "These cameras came with the link. The controls change only how they are scored."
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
        self._link = link
        self._history: History | None = None
        self._request: Request | None = None
        self._is_restoring = False
        self.has_recalled = self.is_lent = False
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
        self._afresh = widgets.button("Start afresh", self._start_afresh, **snug)
        self.tools = [self._undo, self._redo, self._afresh, self._browser.view]

    @property
    def work(self) -> Work:
        assert self._history is not None
        return self._history.present

    def follow(self, state: State) -> None:
        history, solver = self._history, self._shared.solver
        if self.is_lent:
            return
        if history is None:
            self._history = History(desk.current(self._shared))
        elif self._is_restoring:
            history.present = desk.current(self._shared)
        elif state.request is not self._request or solver.placed is not history.present.placed:
            self._record(desk.current(self._shared), state.continues)
        elif not state.busy:
            history.present = desk.current(self._shared)
        self._request = state.request
        self._catch_up()

    def note(self) -> None:
        """The work has changed in a way that leaves the main solve as it is."""
        if not self.is_lent:
            self._record(desk.current(self._shared))
            self._catch_up()

    def lend(self) -> None:
        """Nothing that the page shows is the visitor's, until `take_back`."""
        self.is_lent = True
        self._catch_up()

    def take_back(self) -> None:
        self.is_lent = False
        self._restore(self.work)

    def _record(self, work: Work, continues: bool = False) -> None:
        assert self._history is not None
        self._history.record(work, continues)
        self._is_sparing = False
        self._say("")

    def _restore(self, work: Work, remark: str = "") -> list[str]:
        """Make this the present and show it. Returns what was refused of its settings."""
        assert self._history is not None
        self._history.present, self._is_restoring = work, True
        try:
            return [] if self.is_lent else desk.show(self._shared, work, remark)
        finally:
            self._is_restoring = False

    def _press(self, key: str) -> None:
        if key not in ("undo", "redo"):
            self._press_other(key)
        elif self._history and not self.is_lent and self._history.step(back=key == "undo"):
            self._is_sparing = False
            self._say("")
            self._restore(self._history.present)

    def _start_afresh(self) -> None:
        self._record(Work({}))
        self._restore(self.work)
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
        settings = {key: text for key, text in link.items() if key not in address.OF_THE_PLAN}
        # The address of a solve that was still running names no plan.
        is_its_plan = link == settings or link.items() <= address.link(kept).items()
        if not history.past:
            if not self._link and not self._has_subject:
                self._say(_RESUMED * (kept.query != opened.query or bool(kept.placed)), "good")
                return self._restore(kept)
            if settings == kept.query and is_its_plan:
                return self._restore(kept)
            if opened.query == kept.query and is_its_plan and not self._has_subject:
                self._restore(kept)
                return None
        is_untouched = self._is_sparing = not history.past
        history.past.insert(0, kept)
        own = {name: kept.own.get(name) for name in ("site", "catalogue", "locked")}
        if is_untouched and (found := {k: v for k, v in link.items() if v == OWN and own.get(k)}):
            asked = address.read(link, (), own)
            linked = replace(kept, query=settings, placed=asked.placed, plan=None, rounds=None)
            self._say(_NOT_THEIRS.format(" or ".join(address.left_out(found))), "wait")
            return [*dict.fromkeys([*self._restore(linked, LINKED), *asked.complaints])]
        if kept.sites or kept.catalogues or kept.pinned:
            sites = (*opened.sites, *(each for each in kept.sites if each not in opened.sites))
            catalogues = dict.fromkeys((*opened.catalogues, *kept.catalogues))
            both = replace(
                opened,
                sites=sites[:MOST_OWN],
                catalogues=(*catalogues,)[:MOST_OWN],
                underlay=opened.underlay or kept.underlay,
                pinned=kept.pinned or opened.pinned,
            )
            self._restore(both, LINKED * ("placed" in link and is_untouched))
        if kept.placed or OWN in kept.query.values():
            self._say(_DISPLACED, "good")
        return None

    def _write(self) -> None:
        assert self._history is not None
        work = self._history.present
        self._undo.disabled = self.is_lent or not self._history.past
        self._redo.disabled = self.is_lent or not self._history.future
        self._afresh.disabled = self.is_lent

        def texts() -> tuple[Work, dict[str, str]]:
            return work, to_texts(work, self._kept)  # one chore at a time, so `_kept` holds still

        if self.has_recalled and not (self._is_sparing or work is self._kept):
            self._writer.submit(texts, self._send)

    def _send(self, made: tuple[Work, dict[str, str]]) -> None:
        self._kept = made[0]
        self._browser.keep(made[1])

    def _say(self, words: str, kind: str = "problem") -> None:
        self.notice.param.update(object=widgets.notice(words, kind), visible=bool(words))
