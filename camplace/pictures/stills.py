"""Scenes as still figures fit for print, drawn by HoloViews on Matplotlib."""

import io
import math
import os
import textwrap
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import holoviews as hv
import matplotlib as mpl
from matplotlib import font_manager, patheffects
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar
from PIL import Image

from ..errors import InputError
from ..support.files import write_whole
from .elements import MARKERS, POINTS_PER_PIXEL, element, fill_colour, marker_size
from .layers import MapLayer, Scene, emptiest_corner, scale_length
from .palette import INK, MUTED, PAPER

KINDS = ("png", "svg", "pdf")
# DejaVu, which comes with Matplotlib, has no Korean, Chinese or Japanese; these fill in.
_FALLBACK_FONTS = (
    *("Malgun Gothic", "Apple SD Gothic Neo", "AppleGothic", "NanumGothic", "Noto Sans KR"),
    *("Noto Sans CJK KR", "Noto Sans CJK JP", "Microsoft YaHei", "Arial Unicode MS"),
)
_TITLE, _SMALL, _CREDIT = 11.0, 8.5, 6.5  # points
_GAP = 0.15  # inches
_DRAWING = threading.RLock()  # Matplotlib's settings belong to the whole process


@dataclass(frozen=True, repr=False)
class Still:
    """A finished picture. A notebook shows it as a small PNG."""

    scenes: Sequence[Scene]
    width: float  # inches
    columns: int

    def figure(self) -> Figure:
        with house_style():
            return _compose(self.scenes, self.width, self.columns)

    def render(self, kind: str = "png", dpi: int = 200) -> bytes:
        if kind not in KINDS:
            raise InputError(f"a still picture is one of {', '.join(KINDS)}, not {kind!r:.60}")
        # Without dates, the same plan gives the same bytes.
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
        file = io.BytesIO()
        with house_style():
            self.figure().savefig(
                file, format=kind, dpi=dpi, metadata=undated, bbox_inches="tight", pad_inches=0.08
            )
        return file.getvalue()

    def save(self, path: str | os.PathLike[str], dpi: int = 200) -> Path:
        return write_whole(path, self.render(Path(path).suffix.lower().lstrip("."), dpi))

    def _repr_png_(self) -> bytes:
        # A map has few colours, so a palette makes it a third of the size.
        picture = Image.open(io.BytesIO(self.render("png", 100))).convert("RGB")
        file = io.BytesIO()
        picture.quantize(256, Image.Quantize.MAXCOVERAGE).save(file, "png", optimize=True)
        return file.getvalue()

    def __repr__(self) -> str:
        return f"<Picture: {'; '.join(scene.title for scene in self.scenes)}>"


@contextmanager
def house_style() -> Iterator[None]:
    installed = set(font_manager.get_font_names())
    style: Any = {
        "font.family": ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed)],
        "font.size": _SMALL,
        "text.color": INK,
        "text.parse_math": False,  # a name with $ in it is no formula
        "text.usetex": False,
        "figure.autolayout": False,
        "figure.constrained_layout.use": False,
        "savefig.facecolor": PAPER,
        "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
        "svg.fonttype": "none",
        "svg.hashsalt": "camplace",
    }
    with _DRAWING, mpl.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def _compose(scenes: Sequence[Scene], width: float, columns: int) -> Figure:
    """Lay the panels out in inches, so that maps keep their scale and words their room."""
    rows = math.ceil(len(scenes) / columns)
    aspect = min(scene.aspect for scene in scenes)
    labels = 0.45 if any(scene.axes for scene in scenes) else 0.0
    room = (width - _GAP * (columns - 1)) / columns
    height = min((room - labels) / aspect, 1.15 * room)
    # A tall map is narrow, but its words still need some width.
    room = max(height * aspect + labels, min(room, 4.2))
    lettering = max(scene.lettering for scene in scenes)
    title_size = lettering * (_TITLE if len(scenes) == 1 else _TITLE - 1.5)
    small_size = lettering * (_SMALL if len(scenes) == 1 else _SMALL - 1)
    words = [
        (_wrap(scene.title, room, title_size * 1.15), _wrap(scene.subtitle, room, small_size))
        for scene in scenes
    ]
    under_title = max(_inches(subtitle, small_size) for _, subtitle in words)
    heading = max(_inches(title, title_size) for title, _ in words) + under_title + 0.08
    pitch = heading + height + labels + _GAP
    width = columns * room + (columns - 1) * _GAP
    figure = Figure(figsize=(width, rows * pitch), facecolor=PAPER)

    def write(text: str, x: float, y: float, **style: Any) -> None:
        figure.text(x / width, y / (rows * pitch), text, va="top", linespacing=1.25, **style)

    for index, (scene, (title, subtitle)) in enumerate(zip(scenes, words, strict=True)):
        left, top = index % columns * (room + _GAP), (rows - index // columns) * pitch
        box = (
            left + labels,
            top - heading - height,
            min(room - labels, height * scene.aspect),
            height,
        )
        axes = figure.add_axes(
            (box[0] / width, box[1] / (rows * pitch), box[2] / width, box[3] / (rows * pitch))
        )
        _draw(scene, axes, min(1.0, (max(box[2], height) / 6) ** 0.5))
        write(title, left, top, size=title_size, weight="bold")
        write(subtitle, left, top - heading + under_title + 0.03, size=small_size, color=MUTED)
    below = _legend(figure, scenes, width, lettering)
    credits = " ".join(dict.fromkeys(scene.credit for scene in scenes))
    write(_wrap(credits, width, _CREDIT), 0, 0.6 * _GAP - below - 0.06, size=_CREDIT, color=MUTED)
    return figure


def _draw(scene: Scene, axes: Axes, scale: float) -> None:
    west, south, east, north = scene.bbox
    renderer = hv.renderer("matplotlib")
    elements = [element(layer, "matplotlib", scale) for layer in scene.layers]
    overlay = hv.Overlay(elements).opts(backend="matplotlib", show_legend=False, show_title=False)
    renderer.get_plot(overlay, fig=axes.figure, axis=axes)
    axes.set(xlim=(west, east), ylim=(south, north), aspect="equal", anchor="NW")
    for text in axes.texts:
        text.set(
            clip_on=True, path_effects=[patheffects.withStroke(linewidth=1.6, foreground=PAPER)]
        )
    if scene.axes:
        axes.set_xlabel(scene.axes[0], size=_SMALL)
        axes.set_ylabel(scene.axes[1], size=_SMALL)
        axes.tick_params(labelsize=_SMALL - 1, colors=MUTED)
        return
    axes.set_axis_off()
    length = scale_length(scene.bbox)
    bar = AnchoredSizeBar(
        axes.transData,
        length,
        f"{length / 1000:g} km" if length >= 1000 else f"{length:g} m",
        emptiest_corner(scene).replace("bottom_", "lower ").replace("top_", "upper "),
        color=INK,
        pad=0.35,
        borderpad=1.3 * scale,
        label_top=True,
        size_vertical=max(east - west, north - south) / 300,
        fontproperties=font_manager.FontProperties(size=scene.lettering * (_SMALL - 1)),
    )
    bar.patch.set(alpha=0.85, facecolor=PAPER, edgecolor="none")
    bar.set_zorder(len(scene.layers) + 10)
    axes.add_artist(bar)


def _legend(figure: Figure, scenes: Sequence[Scene], width: float, lettering: float) -> float:
    """One legend under all the panels; returns its height in inches."""
    fullest = sorted(scenes, key=lambda scene: -len(scene.layers))
    entries = {
        layer.label: _handle(layer)
        for scene in fullest
        for layer in reversed(scene.layers)
        if layer.label
    }
    if not entries:
        return 0.0
    for rows in range(1, len(entries) + 1):
        columns = math.ceil(len(entries) / rows)
        legend = figure.legend(
            entries.values(),
            entries,
            loc="upper left",
            bbox_to_anchor=(0, 0.6 * _GAP / figure.get_figheight()),
            ncols=columns,
            frameon=False,
            fontsize=lettering * (_SMALL - 0.5),
            markerscale=lettering**0.5,
            borderaxespad=0,
            borderpad=0.2,
            columnspacing=1.3,
            handlelength=1.5,
            handletextpad=0.5,
        )
        extent = legend.get_window_extent()
        if extent.width / figure.dpi <= width or columns == 1:
            break
        legend.remove()
    return extent.height / figure.dpi


def _handle(layer: MapLayer) -> Any:
    style = layer.style
    width = style.width * POINTS_PER_PIXEL
    if layer.kind == "area":
        edge: dict[str, Any] = {
            "edgecolor": style.line or MUTED,
            "linewidth": width if style.line else 0.4,
        }
        return Patch(facecolor=fill_colour(style), linestyle=style.dash, **edge)
    if layer.kind == "line":
        return Line2D([], [], color=style.line, linewidth=width, linestyle=style.dash)
    return Line2D(
        [],
        [],
        linestyle="none",
        marker=MARKERS[style.marker],
        markersize=max(marker_size(style), 5),
        markerfacecolor=fill_colour(style),
        markeredgecolor=style.line or "none",
    )


def _wrap(text: str, inches: float, size: float) -> str:
    letters = max(int(inches * 72 / (0.53 * size)), 10)
    return "\n".join(textwrap.fill(line, letters) for line in text.splitlines())


def _inches(text: str, size: float) -> float:
    return len(text.splitlines()) * size * 1.3 / 72
