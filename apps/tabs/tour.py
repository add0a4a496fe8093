"""What this page is, for a first visit."""

from .. import widgets
from .tab import Shared


class Tour:
    def __init__(self, shared: Shared, is_first_visit: bool) -> None:
        self.view = widgets.text(
            '<p class="hint">camplace finds the fewest cameras that watch a site.</p>',
            visible=is_first_visit,
        )
