"""A report in one HTML file that needs no network: the map, the summary and the schedule."""

from dataclasses import replace
from importlib.resources import files
from typing import Any

import jinja2
from bokeh.embed import components
from bokeh.settings import settings

from .. import summary
from ..pictures import plan_scene
from ..pictures.layers import Scene
from ..pictures.live import figure
from ..plan import Plan
from ..site import Feature
from ..support.words import amount, printable
from .schedule import schedule

_MAP_SIZE = 680


def plan_report(plan: Plan) -> str:
    return scene_page(
        replace(plan_scene(plan), subtitle=summary.status_words(plan)),
        status=plan.status,
        facts=summary.facts(plan)[1:] + [("Note", note) for note in plan.notes],
        tables={
            "Camera schedule": _cameras(plan),
            "Zones": _zones(plan),
            "Cameras to buy": _order(plan),
        },
        assumptions=_assumptions(plan),
        versions=", ".join(f"{name} {version}" for name, version in plan.versions.items()),
    )


def scene_page(scene: Scene, **sections: Any) -> str:
    """A page with an interactive picture, and any further sections of the template."""
    script, place = components(figure(scene, _MAP_SIZE, titled=False))
    source = files(__package__).joinpath("report.html").read_text("utf-8")
    pages = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    pages.filters["printable"] = printable
    return pages.from_string(source).render(
        scene=scene,
        bokeh=_bokeh_script(),
        script=script,
        place=place,
        **sections,
    )


def _bokeh_script() -> str:
    """BokehJS alone. Bokeh's own inline resources would add Panel's, which load further files."""
    return (settings.bokehjs_path() / "js" / "bokeh.min.js").read_text("utf-8")


def _cameras(plan: Plan) -> list[dict[str, str]]:
    rows = []
    for row, alone in zip(schedule(plan), plan.recount.alone, strict=True):
        shown = {"No.": str(row["camera"]), "Type": row["type"]}
        if "longitude" in row:
            shown |= {"Longitude": f"{row['longitude']:.6f}", "Latitude": f"{row['latitude']:.6f}"}
        else:
            shown |= {"x (m)": f"{row['x']:.2f}", "y (m)": f"{row['y']:.2f}"}
        shown |= {
            "Height (m)": f"{row['height']:g}",
            "Bearing": f"{round(row['bearing'], 1) % 360:g}°",
            "Pan": f"{row['pan']:.4g}°",
            "Tilt": f"{row['tilt']:.4g}°",
            "View": f"{row['hfov']:.3g}° × {row['vfov']:.3g}°",
            "Range (m)": f"{row['range']:g}",
            "Targets only it sees": f"{alone:,}",
        }
        if plan.is_priced or plan.cameras[0].installed:
            shown["Price"] = "installed" if row["installed"] else amount(row["price"])
        rows.append(shown)
    return rows


def _order(plan: Plan) -> list[dict[str, str]]:
    """The new cameras by type, when they have prices."""
    prices: dict[str, list[float]] = {}
    for camera in plan.cameras:
        if not camera.installed:
            prices.setdefault(camera.type, []).append(camera.price)
    rows = [
        *sorted(prices.items()),
        ("Total", [price for each in prices.values() for price in each]),
    ]
    return [
        {"Type": name, "Number": f"{len(each):,}", "Cost": amount(sum(each))}
        for name, each in rows
        if plan.is_priced and prices
    ]


def _zones(plan: Plan) -> list[dict[str, str]]:
    if not plan.site.zones:
        return []
    words = [words for _, words in summary.zone_shares(plan)]
    return [
        {"Zone": name, "Demands": _demands(zone), "Seen": seen}
        for zone, name, seen in zip(plan.site.zones, plan.site.zone_names, words, strict=True)
    ]


def _demands(zone: Feature) -> str:
    demands = {
        "must be seen": zone.required,
        f"weight {zone.weight or 0:g}": zone.weight is not None,
        f"{zone.views} views": zone.views > 1,
        f"{zone.density:g} px/m": zone.density > 0,
    }
    return ", ".join(words for words, applies in demands.items() if applies)


def _assumptions(plan: Plan) -> list[str]:
    models = {camera.footprint for camera in plan.cameras}
    density = plan.settings.density
    found = [
        *plan.site.notes,
        "The ground is flat. Only mapped obstacles block a view; light and weather play no part.",
        "Grid coverage counts a cell as seen when its centre is. "
        "Area coverage is measured on the outlines.",
        "Bearing runs clockwise from north, and pan counter-clockwise from east. "
        "Tilt runs from straight down to the near edge of the view.",
    ]
    if "paper" in models:
        found.append("The trapezoid footprint of Ahn et al. (2016) is wider than a real lens's.")
    if "pinhole" in models:
        found.append("A pinhole footprint is that of an ideal lens, cut off at the camera's range.")
    if density:
        found.append(f"A target needs at least {density:g} pixels per metre to count as seen.")
    return found
