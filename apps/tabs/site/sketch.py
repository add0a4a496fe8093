"""The lengths of a shape's sides, a line that follows the cursor, and the keys of drawing."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from bokeh import models

from camplace.pictures.palette import INK, PAPER, ZONE

from ...maps.canvas import Map
from ...widgets import script, send
from ..editing import Point

MOST_LENGTHS = 40


class Sketch:
    def __init__(self, on: Map, pressed: Callable[[str], None]) -> None:
        plot = on.plot

        def source(name: str, *columns: str, **options: Any) -> Any:
            empty: Any = {column: [] for column in columns}
            return models.ColumnDataSource(empty, name=f"{plot.name} {name}", **options)

        self._lengths, self._anchor = (
            source("lengths", "x", "y", "text"),
            source("anchor", "x", "y"),
        )
        band = source("band", "x0", "y0", "x", "y", "text", syncable=False)
        plot.segment("x0", "y0", "x", "y", source=band, color=ZONE, line_dash="dashed", width=2)
        font = {"text_font_size": "12px", "text_color": INK, "background_fill_color": PAPER}
        # On the overlay with the handles, whose lines would otherwise strike the lengths out.
        plot.text(source=self._lengths, anchor="center", padding=1, level="overlay", **font)
        plot.text(source=band, anchor="bottom_center", y_offset=-12, padding=2, **font)
        keys = models.ColumnDataSource()
        keys.on_change("tags", lambda attr, old, new: pressed(new[0]))
        follow = script("sketch.js", anchor=self._anchor, band=band, keys=keys)
        self._anchor.js_on_change("data", follow)
        for event in ("mousemove", "mouseleave"):
            plot.js_on_event(event, follow)

    def show(self, sides: Sequence[tuple[Point, Point]], anchor: Sequence[Point] = ()) -> None:
        """Label the longest sides, and draw a line from the last point of `anchor`."""
        longest = sorted(sides, key=lambda side: -math.dist(*side))[:MOST_LENGTHS]
        lengths = {
            "x": [(start[0] + end[0]) / 2 for start, end in longest],
            "y": [(start[1] + end[1]) / 2 for start, end in longest],
            "text": [f"{math.dist(*side):.2f} m" for side in longest],
        }
        send(self._lengths, data=lengths)
        send(self._anchor, data={"x": [x for x, _ in anchor], "y": [y for _, y in anchor]})
