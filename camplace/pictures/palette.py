"""How each thing on a map looks, whichever library draws it.

What is seen is yellow to orange, what is not is a dark purple, and water is pale blue. These differ
in lightness and along the blue-yellow axis, which colour-blind readers and grey print both keep.
"""

from dataclasses import dataclass
from typing import Literal

INK = "#1c2430"
MUTED = "#5d6673"
PAPER = "#ffffff"
LAND = "#e4e0d7"
WATER = "#c6def0"
TARGET = "#fffefa"
MOUNT = "#00786b"
OBSTACLE = "#aab0b8"
CONTOUR = "#54463f"
ZONE = "#0b4fa8"
CAP = "#a3262a"
SEEN = "#ffc928"
SEEN_EDGE = "#a87400"
UNSEEN = "#8f1a96"
INSTALLED = "#0072b2"
DORI = {"detect": "#ffee99", "observe": "#ffd34d", "recognise": "#fca636", "identify": "#e06c10"}
COUNTS = ("#ffee99", "#ffd34d", "#fca636", "#e06c10")  # seen by 1, 2, 3, and 4 or more cameras
PRICES = ("#fff3ee", "#fcc9b8", "#f78f74", "#dc4a38", "#8c1420")  # from cheap ground to dear


@dataclass(frozen=True)
class Style:
    """Widths and sizes are in screen pixels."""

    fill: str | None = None
    line: str | None = None
    alpha: float = 1.0  # of the fill
    width: float = 1.0
    dash: Literal["solid", "dashed", "dotted"] = "solid"
    marker: str = "circle"  # or square, diamond, triangle
    size: float = 8.0


STYLES = {
    "land": Style(LAND),
    "water": Style(WATER),
    "backdrop": Style("#d3d6c8", "#a9ad9c", width=0.7, size=5),
    "overhead": Style("#d3d6c8", alpha=0.7),  # a backdrop again, where the ground has hidden it
    "overhead edge": Style("#d3d6c8", "#7c816d", size=5),
    "ground": Style(TARGET, MUTED, width=0.5),
    "target": Style(TARGET, MUTED, width=0.5),
    "target water": Style("#e4f0f9", MUTED, width=0.5),
    "target edge": Style(line=MUTED, width=0.9),
    "thin target": Style(PAPER, INK, width=1.4, marker="diamond", size=8),
    "mount": Style(MOUNT, MOUNT, alpha=0.10, width=1.2, dash="dashed"),
    "thin mount": Style(MOUNT, MOUNT, width=1.8, dash="dashed", marker="triangle", size=7),
    "grid": Style(line="#aab1ba", width=0.5),
    "target cells": Style(UNSEEN, alpha=0.4),  # pale, as there is no camera yet to miss them
    "footprint": Style(SEEN, SEEN_EDGE, alpha=0.15, width=0.6),
    "in view": Style(SEEN, alpha=0.38),
    "footprint edge": Style(line=SEEN_EDGE, width=0.6),
    "faint": Style("#fff8d6", alpha=0.8),
    **{level: Style(colour, alpha=0.8) for level, colour in DORI.items()},
    # The outline keeps a lone unseen cell visible, however fine the grid.
    "unseen": Style(UNSEEN, UNSEEN, alpha=0.9, width=0.6, marker="diamond", size=9),
    "obstacle": Style(OBSTACLE, "#4b525c", width=0.6, marker="square", size=5),
    "low obstacle": Style("#d6d9dd", MUTED, width=0.6, marker="square", size=5),
    "column": Style(OBSTACLE, "#4b525c", width=0.4),
    "raised obstacle": Style("#5b6b85", "#2f3a4d", 0.28, 1.3, "dashed", marker="square", size=5),
    "relief": Style("#2b2620", alpha=0.36),  # in the deepest shade
    "contour": Style(line=CONTOUR, width=0.6),
    "contour name": Style(CONTOUR, size=9),
    "wall": Style(line="#3d434b", width=2.2),
    "zone": Style(line=ZONE, width=1.8, dash="dotted", size=14),
    "cap": Style(CAP, CAP, alpha=0.08, width=1.6, dash="dashed"),
    "rule": Style(line=CAP, width=1.2, size=15),
    "facing": Style(line=ZONE, width=2.2),
    "zone name": Style(ZONE, size=11),
    "direction": Style(line=INK, width=1.5),
    "installed direction": Style(line=INSTALLED, width=1.5),
    "camera": Style(INK, PAPER, size=8),
    "installed": Style(INSTALLED, PAPER, marker="square", size=9),
    "trail": Style(line=ZONE, width=2.6),
    "trail start": Style(PAPER, ZONE, width=1.6, size=7),
    "number": Style(INK, size=10),
    # The side view.
    "view": Style(SEEN, SEEN_EDGE, alpha=0.33),
    "lost view": Style(UNSEEN, UNSEEN, alpha=0.12),
    "range": Style(line=MUTED, dash="dashed"),
    "horizon": Style(line=ZONE, dash="dotted"),
    "pole": Style(line=INK, width=2),
    "ground seen": Style(line=DORI["identify"], width=5),
}
