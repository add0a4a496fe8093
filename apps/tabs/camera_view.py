"""The picture that one camera would take, of a person who stands where the visitor clicks."""

import base64

from camplace import pictures
from camplace.plan import Plan

from .. import widgets
from ..maps.handles import Point


def view_html(plan: Plan, number: int, person: Point | None) -> str:
    view = pictures.camera_view(plan, number, at=person)
    png = "data:image/png;base64," + base64.b64encode(view.render("png")).decode()
    return (
        f'<img class="preview own" alt="The view of camera {number}" src="{png}">'
        f'<p class="hint" data-figure="view">{widgets.safe(view.caption)}</p>'
    )
