"""Panel's components in the dashboard's style. None uses an icon, as those come from a CDN."""

import html
from collections.abc import Callable, Iterable
from functools import cache
from importlib import resources
from typing import Any

import panel as pn
import panel.models.file_dropper  # or the page would lack its scripts
from bokeh.models import CustomJS

from camplace.readers import MAX_BYTES
from camplace.support.words import printable
from camplace.writers.controls import with_controls


@cache
def asset(name: str) -> str:
    return (resources.files(__package__) / "assets" / name).read_text("utf-8")


def script(name: str, **arguments: Any) -> Any:
    return CustomJS(args=arguments, code=asset(name), module=False)


def safe(text: str) -> str:
    """Anybody's text as HTML, with its line breaks, naming controls in place of flags."""
    return "<br>".join(html.escape(printable(line)) for line in with_controls(text).splitlines())


def notice(text: str, kind: str = "problem") -> str:
    return f'<div class="notice {kind}" role="status">{safe(text)}</div>' if text else ""


def label(words: str) -> Any:
    return text(f'<p class="label">{words}</p>')


def heading(title: str, hint: str = "") -> Any:
    return text(f"<h2>{title}</h2>" + (f'<p class="hint">{hint}</p>' if hint else ""))


def text(content: str = "", **options: Any) -> Any:
    options = {"margin": 0, "sizing_mode": "stretch_width"} | options
    return pn.pane.HTML(content, disable_math=True, stylesheets=[asset("text.css")], **options)


def widget(kind: Any, key: str = "", **options: Any) -> Any:
    """`key` becomes a CSS class, by which a test finds the widget."""
    options = {"margin": (3, 0), "sizing_mode": "stretch_width", "min_width": 0} | options
    made = kind(stylesheets=[asset("widgets.css")], css_classes=[key] if key else [], **options)
    made._debounce = 1  # Panel's 50 ms would be a sixth of the time that a first plan may take
    return made


def button(label: str, action: Callable[[], None], **options: Any) -> Any:
    return widget(pn.widgets.Button, label=label, on_click=lambda _: _with_lock(action), **options)


def choice(key: str, options: dict[str, str], **more: Any) -> Any:
    return widget(pn.widgets.RadioButtonGroup, key, options=options, **more)


def read_by_clicks(made: Any) -> Any:
    """Panel takes a change up after a timer, which a click on the map could overtake."""
    queue = made._server_change

    def take_up(document: Any, ref: str, subpath: Any, attr: str, old: Any, new: Any) -> None:
        queue(document, ref, subpath, attr, old, new)
        made._change_event(document)

    made._server_change = take_up
    return made


def watch(watched: Any, action: Callable[[], None]) -> None:
    watched.param.watch(lambda _: _with_lock(action), "value")


def _with_lock(action: Callable[[], None]) -> None:
    """Panel handles a click, and any change just before it, without the document's lock."""
    assert pn.state.curdoc is not None
    pn.state.curdoc.add_next_tick_callback(action)


def dropper(key: str, action: Callable[[dict[str, bytes]], None], multiple: bool = False) -> Any:
    """A place to drop files, which arrive in memory."""
    limit = f"{MAX_BYTES // 10**6}MB"
    place = widget(
        pn.widgets.FileDropper,
        key,
        multiple=multiple,
        previews=[],
        max_file_size=limit,
        max_total_file_size=limit,
        width=None,
    )

    def dropped() -> None:
        # Panel has decoded what looked like UTF-8; the readers want the bytes as they were.
        files = place.value.items()
        action({name: data.encode() if isinstance(data, str) else data for name, data in files})

    watch(place, dropped)
    return place


def laid_out(layout: Any, kinds: list[str], items: Iterable[Any], **options: Any) -> Any:
    """A row or a column that follows the rules of layout.css for these kinds."""
    classes = [*kinds, *options.pop("css_classes", [])]
    sheets = [asset("layout.css")] * bool(classes) + options.pop("stylesheets", [])
    return layout(*items, css_classes=classes, stylesheets=sheets, **options)


def row(*items: Any, **options: Any) -> Any:
    options = {"sizing_mode": "stretch_width", "styles": {"gap": "8px"}} | options
    return laid_out(pn.Row, ["row"], items, **options)


def column(*items: Any, **options: Any) -> Any:
    # Policies, since Panel would pass a child's sizing mode up to its parents.
    # Bokeh caps it at its parent's height, and what is taller would run over the next part.
    styles = {"flex": "none", "max-height": "none"}
    snug = {} if "height_policy" in options else {"height_policy": "fit", "styles": styles}
    kinds = ["fill"] if options.get("height_policy") == "max" else []
    return laid_out(pn.Column, kinds, items, **{"width_policy": "max"} | snug | options)


def fill(layout: Any, *items: Any, **options: Any) -> Any:
    """A row or a column that takes the room there is, however large its content.

    On a small screen it grows with its content instead, and a row becomes a column.
    """
    styles = {"min-width": "0", "min-height": "0", "position": "relative"}
    styles |= options.pop("styles", {})
    kinds = ["fill"]
    if layout is pn.Row:
        kinds += ["beside" if any("sidebar" in each.css_classes for each in items) else "across"]
    return laid_out(layout, kinds, items, sizing_mode="stretch_both", styles=styles, **options)


def sidebar(items: Iterable[Any], edge: str = "left", wide: bool = False) -> Any:
    styles = sidebar_styles(edge, wide)
    policies = {"width_policy": "fit", "height_policy": "max"}
    return laid_out(pn.Column, ["sidebar"], items, styles=styles, **policies)


def sidebar_styles(edge: str = "left", wide: bool = False) -> dict[str, str]:
    return {
        "width": "clamp(380px, 32vw, 640px)" if wide else "clamp(264px, 17vw, 360px)",
        "--status": "4.9em" if wide else "6.6em",  # room for its usual lines, so nothing jumps
        "flex": "none",
        "padding": "10px 14px",
        "overflow": "hidden auto",
        "scrollbar-width": "thin",
        "background": "var(--side)",
        f"border-{edge}": "1px solid var(--rule)",
    }


def folded(title: str, *items: Any) -> Any:
    return pn.Card(
        *items,
        header=text(f"<b>{title}</b>", margin=(5, 4), styles={"text-align": "left"}),
        collapsed=True,
        margin=0,
        sizing_mode="stretch_width",
        stylesheets=[asset("folded.css")],
    )


def plot(figure: Any, **options: Any) -> Any:
    figure.js_on_change("inner_height", script("resize.js"))
    return pn.pane.Bokeh(figure, margin=0, styles={"min-width": "0", "min-height": "0"}, **options)


def send(model: Any, **changes: Any) -> None:
    """Change a Bokeh model, and tell the browser now.

    Panel sends its own changes at once, and Bokeh only when the callback has ended. Words would
    thus overtake the picture that they describe.
    """
    with pn.io.unlocked():
        model.update(**changes)
