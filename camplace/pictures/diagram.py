"""Drawings for teaching: a camera with the paper's symbols, and a visibility matrix."""

from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap

from ..camera import Camera
from ..footprint import trapezoid
from .chart import Chart, chart
from .palette import INK, MUTED, PAPER, SEEN, SEEN_EDGE, UNSEEN
from .side import side_scene
from .stills import Still


def camera_diagram(camera: Camera) -> Still:
    """The camera from the side and from above, facing east, with h, ψ, θ₁, θ₂ and T marked."""
    # A fisheye has no edges to mark, and a view that reaches the horizon has no trapezoid.
    if camera.footprint == "fisheye" or camera.tilt + camera.vfov >= 90:
        return Still([side_scene(camera)], 6.5, 1)
    h, corners = camera.height, trapezoid(camera)
    (near, _), (far, half) = corners[0], corners[2]
    top = camera.tilt + camera.vfov

    def arc(
        axes: Any, centre: complex, radius: float, first: float, last: float, name: str
    ) -> None:
        points = np.exp(1j * np.radians(np.linspace(first, last, 41)))
        line, spot = centre + radius * points, centre + (radius + 0.05 * far) * points[20]
        axes.plot(line.real, line.imag, color=INK, linewidth=0.9)
        axes.text(spot.real, spot.imag, name, size=12, ha="center", va="center")

    def draw(panels: Any) -> None:
        side, above = panels[0]
        view = {"facecolor": f"{SEEN}55", "edgecolor": SEEN_EDGE}
        side.fill([0, near, far], [h, 0, 0], **view)
        side.plot([0, 0, 1.2 * far], [h, 0, 0], "-o", color=INK, markevery=[0])
        side.text(-0.02 * far, h / 2, "h", size=12, ha="right")
        side.text(0.5 * far, 0.56 * h, "far edge: at most T long", size=10)
        arc(side, 1j * h, 0.55 * h, -90, camera.tilt - 90, "ψ")
        arc(side, 1j * h, 0.3 * h, camera.tilt - 90, top - 90, "θ₂")
        side.set(title="From the side", xlabel="Metres ahead")
        above.fill(*corners.T, **view)
        above.plot([0, 1.5 * far], [0, 0], "o", color=INK, markevery=[0])
        above.annotate("", (far, half), (far, -half), arrowprops={"arrowstyle": "<->"})
        above.text(1.04 * far, 0, "θ₁ wide,\nas seen from\nthe camera", size=10, va="center")
        above.text((near + far) / 2, 0, "footprint", size=10, ha="center", va="center", color=MUTED)
        above.set(title="From above", xlabel="Metres ahead")
        for axes in (side, above):
            axes.set_aspect("equal", adjustable="datalim")

    return chart("A camera and its footprint", 1, 2, 3.2, draw)


def matrix_picture(v: Any, chosen: Any = ()) -> Chart:
    """A visibility matrix as a picture and, if some rows are `chosen`, those alone too."""
    v, rows = np.asarray(v), np.asarray(chosen, int)

    def draw(panels: Any) -> None:
        shown = [("Every candidate", v), ("The chosen candidates", v[rows])]
        for axes, (title, matrix) in zip(panels[0], shown, strict=False):
            axes.imshow(
                matrix, cmap=ListedColormap([PAPER, INK]), aspect="auto", interpolation="none"
            )
            axes.set(title=title, xlabel="Target t", ylabel="Candidate c")
            axes.grid(False)
        if len(rows):
            axes.set_yticks(range(len(rows)), map(str, rows))
            for target in np.flatnonzero(~v[rows].any(axis=0)):
                axes.axvspan(target - 0.5, target + 0.5, color=UNSEEN, label="Seen by none")

    return chart("The visibility matrix: dark where c sees t", 1, 1 + bool(len(rows)), 4.6, draw)
