"""How the parts of the page lie in the window. assets/layout.css fits them to smaller screens."""

from functools import cache
from typing import Any

import panel as pn
from panel.io.resources import BASE_TEMPLATE, get_dist_path

from camplace.pictures.palette import INK, MUTED, ZONE

from .. import widgets

_WINDOW = {
    "position": "fixed",
    "overflow": "auto",
    "background": "white",
    "color": INK,
    "--ink": INK,
    "--muted": MUTED,
    "--accent": ZONE,
    "--side": "#f6f7f9",
    "--rule": "#dcdfe4",
    "--bokeh-font-size": "var(--text)",
    "--bokeh-base-font": "system-ui, -apple-system, 'Segoe UI', Helvetica, Arial, sans-serif",
}
_HEAD = """{% extends panel_page %}{% block postamble %}
<meta name="viewport" content="width=device-width, initial-scale=1">
<script>{{ access | safe }}</script>
{% endblock %}"""


class Frame:
    """The header with the menu and `tools`, the `banners` under it, the sidebar and the stages."""

    def __init__(
        self, tabs: dict[str, str], first: str, sidebar: Any, tools: list[Any], banners: list[Any]
    ) -> None:
        dark = {"stylesheets": [widgets.asset("menu.css")], "margin": 0}
        self.menu = pn.widgets.RadioButtonGroup(
            options=tabs, value=first, css_classes=["menu"], **dark
        )
        name = widgets.text(
            "<h1>camplace</h1>",
            align="center",
            sizing_mode=None,
            css_classes=["name"],
            styles={"width": widgets.sidebar_styles()["width"], "flex": "0 1 auto"},
        )
        beside = widgets.laid_out(pn.Row, ["tools"], tools, align="center", margin=(0, 8))
        header = widgets.row(
            name, self.menu, beside, css_classes=["header"], styles={"background": INK}
        )
        self._sidebar = sidebar
        self._drawer = pn.widgets.Toggle(
            label="Settings", css_classes=["drawer-handle"], sizing_mode="stretch_width", **dark
        )
        widgets.watch(self._drawer, self._slide_drawer)
        self._stages = widgets.laid_out(pn.Row, ["stages"], [sidebar], sizing_mode="stretch_both")
        parts = [header, *banners, self._drawer, self._stages]
        self.view = widgets.laid_out(
            pn.Column, ["window"], parts, sizing_mode="stretch_both", styles=_WINDOW
        )
        self._slide_drawer()
        if pn.state.curdoc is not None:
            pn.state.curdoc.template = _template()
            # Panel sets this as it writes the HTML. A page that loads slowly outlives that session,
            # and the one that replaces it would take its style sheets from a CDN.
            pn.state.curdoc.template_variables["dist_url"] = get_dist_path(cdn=False)

    def add_stage(self, stage: Any) -> None:
        stage.css_classes = [*stage.css_classes, "stage"]
        self._stages.append(stage)

    def _slide_drawer(self) -> None:
        """On a phone, the sidebar is a drawer at the foot of the window."""
        state = "open" if self._drawer.value else "closed"
        self.view.css_classes = ["window", state]
        self._sidebar.css_classes = ["sidebar", "controls", state]


@cache
def _template() -> Any:
    known = {"panel_page": BASE_TEMPLATE, "access": widgets.asset("access.js")}
    return BASE_TEMPLATE.environment.from_string(_HEAD, known)
