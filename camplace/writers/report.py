"""A report in one HTML file that needs no network: the map, summary, schedule and views."""

import base64
from dataclasses import replace
from importlib.resources import files
from typing import Any

import jinja2
import numpy as np
import shapely
from bokeh.embed import components
from bokeh.settings import settings

from .. import summary
from ..messages import is_hint
from ..pictures import camera_view, plan_scene
from ..pictures.layers import Scene, with_foot
from ..pictures.live import figure
from ..pictures.plan_layers import MOST_NUMBERS, aim_words, camera_numbers, hung_words, zoom_words
from ..plan import Plan
from ..readers import load_catalogue
from ..site import Feature, Site
from ..support.words import amount, printable
from ..supports import has_pole_prices
from ..terrain import LEVEL, LOWEST_COLUMN
from .controls import with_controls
from .schedule import schedule

_MAP_SIZE = 680
_MOST_VIEWS = 6
_SAMPLES = 500  # along each side of the site, to find its lowest and highest ground


def plan_report(plan: Plan) -> str:
    scene = with_foot(plan_scene(plan))
    numbers = [camera_numbers(plan)] if len(plan.cameras) > MOST_NUMBERS else []
    # A bound far below the plan says nothing of it. It stays in the summary, but is no headline.
    headlined = replace(plan, bound=None) if (plan.gap or 0) > summary.WEAK_GAP else plan
    invented = ", at invented prices" * _is_invented(plan)
    facts = summary.facts(plan, invented)[1:]
    return scene_page(
        replace(scene, layers=[*scene.layers, *numbers], subtitle=summary.status_words(headlined)),
        status=plan.status,
        warning=summary.zone_warning(plan),
        facts=facts + [("Note", with_controls(note)) for note in plan.notes],
        tables={
            "Camera schedule": _cameras(plan),
            "Poles and mounts": _poles(plan),
            "Zones": _zones(plan),
            f"{'What' if plan.pole_cost else 'Cameras'} to buy{invented}": _order(plan),
        },
        views=_views(plan),
        cameras=len(plan.cameras),
        is_uneven=plan.site.is_uneven,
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
    has_zoom = any(camera.lens for camera in plan.cameras)
    listed = zip(schedule(plan), plan.cameras, hung_words(plan), plan.recount.alone, strict=True)
    for row, camera, support, alone in listed:
        tall = "" if camera.footprint == "fisheye" else f" × {camera.vfov:.3g}°"
        shown = {
            "No.": str(row["camera"]),
            "Type": row["type"],
            **_place(row),
            "Height (m)": f"{round(row['height'], 2):g}",
            **({"Lens elevation (m)": f"{row['elevation']:.2f}"} if "elevation" in row else {}),
            "Hangs on": support,
            **aim_words(plan.site, camera),
            **({"Zoom": zoom_words(camera)} if has_zoom else {}),
            "View": f"{camera.hfov:.3g}°{tall}",
            "Range (m)": f"{row['range']:g}",
            "Targets only it sees": f"{alone:,}",
        }
        if plan.is_priced or plan.cameras[0].installed:
            shown["Price"] = "installed" if row["installed"] else amount(row["price"])
        rows.append(shown)
    return rows


def _place(row: dict[str, Any]) -> dict[str, str]:
    if "longitude" in row:
        return {"Longitude": f"{row['longitude']:.6f}", "Latitude": f"{row['latitude']:.6f}"}
    return {"x (m)": f"{row['x']:.2f}", "y (m)": f"{row['y']:.2f}"}


def _poles(plan: Plan) -> list[dict[str, str]]:
    rows, hung = schedule(plan), hung_words(plan)
    is_priced = has_pole_prices(plan.site, plan.settings)
    return [
        {
            "No.": f"P{number}",
            "Support": hung[pole.cameras[0]],
            **_place(rows[pole.cameras[0]]),
            "Height needed (m)": f"{round(max(rows[n]['height'] for n in pole.cameras), 2):g}",
            "Cameras": ", ".join(str(each + 1) for each in pole.cameras),
            **({"Price": amount(pole.price)} if is_priced else {}),
        }
        for number, pole in enumerate(plan.poles, 1)
    ]


def _views(plan: Plan) -> list[dict[str, str]]:
    """A few cameras' own pictures: of those that watch a zone, then of those most relied on."""
    zones = shapely.GeometryCollection([zone.geometry for zone in plan.site.zones])
    ranked = sorted(range(len(plan.cameras)), key=lambda index: -plan.recount.alone[index])
    near_a_zone = [index for index in ranked if plan.footprints[index].intersects(zones)]
    tried = dict.fromkeys(near_a_zone[: 4 * _MOST_VIEWS] + ranked[:_MOST_VIEWS])
    views = [camera_view(plan, index + 1) for index in tried]
    views.sort(key=lambda view: (bool(view.faults), -len(view.asked.facings), not view.zones))
    return [
        {"png": base64.b64encode(view._repr_png_()).decode(), "caption": view.caption}
        for view in sorted(views[:_MOST_VIEWS], key=lambda view: view.number)
    ]


def _is_invented(plan: Plan) -> bool:
    """Whether any price is one of the generic catalogue's."""
    generic = {(kind.name, kind.price) for kind in load_catalogue("generic-360")}
    return any((each.type, each.price) in generic for each in plan.cameras if not each.installed)


def _order(plan: Plan) -> list[dict[str, str]]:
    """The new cameras by type, the poles and the mounts, when they have prices."""
    prices: dict[str, list[float]] = {}
    for camera in plan.cameras:
        if not camera.installed:
            prices.setdefault(camera.type, []).append(camera.price)
    rows = sorted(prices.items())
    cameras = [price for each in prices.values() for price in each]
    bill = [(f"{noun.title()}s", each) for noun, each in summary.pole_bill(plan).items()]
    rows += [("All cameras", cameras), *bill] if bill else [("Total", cameras)]
    total = [{"Type": "Total", "Number": "", "Cost": amount(plan.cost)}] * bool(bill)
    return [
        {"Type": name, "Number": f"{len(each):,}", "Cost": amount(sum(each))}
        for name, each in rows
        if plan.is_priced and prices
    ] + total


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
        f"at {_heights(zone.target_height or ())}": zone.target_height is not None,
        f"looking down by at most {zone.steepest or 0:g}°": zone.steepest is not None,
        f"from within {zone.facing_within or 0:g}° of the bearing {zone.facing or 0:g}°": (
            zone.facing is not None
        ),
        f"as the task {zone.task}": zone.task,
    }
    return ", ".join(words for words, applies in demands.items() if applies)


def _heights(heights: tuple[float, ...]) -> str:
    return " and ".join(f"{height:g} m" for height in heights)


def _ground_words(site: Site) -> list[str]:
    """What the ground is taken to be, and what blocks a view."""
    terrain, found = site.terrain or LEVEL, []
    if ground := terrain.ground:
        x, y = np.linspace(site.bbox[:2], site.bbox[2:], _SAMPLES).T
        levels = ground.at(np.dstack(np.meshgrid(x, y)))
        found.append(
            f"The ground follows an elevation model with pixels of {ground.pixel:.3g} m, and lies "
            f"from about {levels.min():,.1f} to {levels.max():,.1f} m. Heights are above the "
            "ground at each camera and target. A lens's elevation is in the model's own datum. "
            "Areas are measured on the map."
        )
    for raster in filter(None, (terrain.surface, *terrain.above_ground)):
        source = "a surface model" if raster is terrain.surface else "a raster of their heights"
        found.append(
            f"Buildings and trees come from {source}, with pixels of {raster.pixel:.3g} m. A "
            f"pixel that stands over {LOWEST_COLUMN:g} m above the ground is solid all the way "
            "down, and is neither watched nor mounted on."
        )
    if site.overhead:
        found.append(
            "What is overhead blocks a view only between its underside and its top, and the "
            "ground under it is watched."
        )
    blockers = "these and " * bool(site.terrain)
    only = f"Only {blockers}mapped obstacles block a view; light and weather play no part."
    if not found:
        return [f"The ground is flat. {only}"]
    return [*["The ground is flat."] * (not ground), *found, only]


def _assumptions(plan: Plan) -> list[str]:
    models = {camera.footprint for camera in plan.cameras}
    asked = plan.settings
    found = [
        # A note that only says how to read the site otherwise is nothing to a client.
        *(with_controls(note) for note in plan.site.notes if not is_hint(note)),
        *_ground_words(plan.site),
        "Grid coverage counts a cell as seen when its centre is. "
        f"Area coverage is{summary.sample_words(plan)[1:] or ' measured on the outlines'}.",
        "Bearing runs clockwise from north. Down runs from the horizon to the middle of the "
        "picture: 0° is level, and 90° straight down.",
    ]
    unless = ", unless its zone gives a height" * any(z.target_height for z in plan.site.zones)
    is_raised = any(asked.target_height)
    further = {
        "The generic cameras are no real products, and their prices are invented.": _is_invented(
            plan
        ),
        "The trapezoid footprint of Ahn et al. (2016) is wider than a real lens's.": (
            "paper" in models
        ),
        "A pinhole footprint is that of an ideal lens, cut off at the camera's range.": (
            "pinhole" in models
        ),
        "A fisheye sees all that is below its horizon and within its angle and range, "
        "and spreads its pixels evenly over that angle.": "fisheye" in models,
        f"A target is a point on the ground{unless}. "
        "A person who stands there may be partly out of the picture.": not is_raised,
        f"A target is seen when one camera sees it at {_heights(asked.target_height)} "
        f"above the ground{unless}.": is_raised,
        f"A target needs at least {asked.density:g} pixels per metre to count as seen.": (
            asked.density
        ),
        f"A view counts only if it looks down by at most {asked.steepest or 0:g}°.": asked.steepest,
        "In a zone, its own demands hold as well as the site's.": plan.site.zones,
        f"Several views of a target count only from places over {asked.separation:g} m apart.": any(
            zone.views > 1 for zone in plan.site.zones
        ),
        f"A new pole costs {amount(asked.pole_price)}, whatever hangs on it.": asked.pole_price,
        "New cameras hang only on walls.": asked.walls_only,
        f"No new camera hangs above the ceiling, at {asked.ceiling or 0:g} m.": asked.ceiling,
    }
    rules = summary.site_rules(plan.site)
    caps = [f"{name}: {words}." for each, name, words in rules if each.most_cameras is not None]
    return found + [words for words, holds in further.items() if holds] + caps
