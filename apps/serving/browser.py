"""What the visitor's browser does for the page: it keeps texts, and reports keys."""

from collections.abc import Callable, Mapping
from typing import Any

import panel as pn
from bokeh.models import Spacer

from camplace.readers import MAX_BYTES

from ..state.visit import Visit
from ..widgets import script, send

PARTS = (
    "site",
    "earlier",
    "terrains",
    "underlay",
    "pinned",
    "rest",
)  # the browser stores them all when the last arrives


class Browser:
    def __init__(
        self,
        visit: Visit,
        recall: Callable[[str], None],
        refuse: Callable[[], None],
        press: Callable[[str], None],
    ) -> None:
        """`recall` gets the JSON of what was kept, once; `refuse` is told when nothing can be."""
        self._recall, self._refuse, self._press = recall, refuse, press
        self._pieces: list[str] | None = []
        self._outboxes = {part: Spacer(name=f"kept {part}") for part in PARTS}
        self._sent = 0
        inbox = Spacer(visible=False)
        inbox.on_change("tags", self._receive)
        keep = script("keep.js", inbox=inbox, outboxes=list(self._outboxes.values()))
        inbox.js_on_change("name", keep)  # never runs, but makes the outboxes part of the page
        assert visit.document is not None
        visit.document.js_on_event("document_ready", keep, script("keys.js", inbox=inbox))
        visit.document.js_on_event("connection_lost", script("lost.js"))
        self.view = pn.pane.Bokeh(inbox, visible=False)

    def keep(self, texts: Mapping[str, str]) -> None:
        self._sent += 1
        for part, text in texts.items():
            send(self._outboxes[part], tags=[part, text, self._sent])

    def _receive(self, attr: str, old: Any, new: Any) -> None:
        kind, text = (*map(str, new[:2]), "", "")[:2]
        if kind == "key":
            self._press(text)
        elif kind == "failed":
            self._refuse()
        elif self._pieces is not None and kind == "end":
            whole, self._pieces = "".join(self._pieces), None
            self._recall(whole)
        elif self._pieces is not None and sum(map(len, self._pieces)) < MAX_BYTES:
            self._pieces.append(text)
