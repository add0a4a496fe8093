"""How the parts of the page lie in the window."""

from typing import Any

import panel as pn

from camplace.pictures.palette import INK, MUTED, ZONE

from .. import widgets

_WINDOW = {
    "position": "fixed",
    "inset": "0",
    "overflow": "auto",
    "background": "white",
    "color": INK,
    "--ink": INK,
    "--muted": MUTED,
    "--accent": ZONE,
    "--side": "#f6f7f9",
    "--rule": "#dcdfe4",
    "--text": "clamp(13px, 0.84vw, 17px)",
    "--chart": "46vh",
    "--bokeh-font-size": "var(--text)",
    "--bokeh-base-font": "system-ui, -apple-system, 'Segoe UI', Helvetica, Arial, sans-serif",
}


class Frame:
    """The header with the menu and `tools`, the `banners` under it, the sidebar and the stages."""

    def __init__(
        self, tabs: dict[str, str], first: str, sidebar: Any, tools: list[Any], banners: list[Any]
    ) -> None:
        self.menu = pn.widgets.RadioButtonGroup(
            options=tabs,
            value=first,
            stylesheets=[widgets.asset("menu.css")],
            css_classes=["menu"],
            margin=0,
        )
        name = widgets.text(
            "<h1>camplace</h1>",
            align="center",
            sizing_mode=None,
            styles={"width": widgets.sidebar_styles()["width"], "flex": "0 1 auto"},
        )
        styles = {"background": INK, "gap": "0", "min-width": "1000px"}
        header = widgets.row(name, self.menu, *tools, styles=styles)
        self._stages = widgets.fill(pn.Row, sidebar)
        self._stages.styles |= {"min-width": "1000px", "min-height": "520px"}
        self.view = pn.Column(
            header, *banners, self._stages, sizing_mode="stretch_both", styles=_WINDOW
        )

    def add_stage(self, stage: Any) -> None:
        self._stages.append(stage)
