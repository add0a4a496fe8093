"""A banner that says how far compiling has got, for as long as solves have to wait for it."""

import threading

from camplace.support.progress import compiling

from .. import widgets
from ..state.visit import Soon, Visit

_OPENING_SECONDS = 3
_WHY = "This is needed once after an install; the rest is compiled while nobody waits."


class CompileNotice:
    def __init__(self, visit: Visit) -> None:
        self.view = widgets.text(visible=False, margin=(0, 12), css_classes=["compiling"])
        soon = Soon(visit, self._update)  # it also bridges the moments between two kernels
        opened = threading.Event()

        def hear() -> None:
            visit.call(soon)
            # The compiler's thread calls this. It would halve the speed of the page's opening.
            if not opened.wait(_OPENING_SECONDS):
                opened.set()

        if visit.document is not None:
            visit.document.on_event("document_ready", lambda _: opened.set())
            compiling.listeners.append(hear)
            visit.document.on_session_destroyed(lambda _: compiling.listeners.remove(hear))
        self._update()

    def _update(self) -> None:
        words = compiling.words and f"{compiling.words}. {_WHY}"
        self.view.param.update(object=widgets.notice(words, "wait"), visible=bool(words))
