"""What cameras cost a visitor. The library takes a locked one as installed, and so as free."""

from collections.abc import Sequence
from dataclasses import replace

from camplace.camera import Camera
from camplace.plan import Plan
from camplace.settings import Settings
from camplace.site import Site
from camplace.supports import has_pole_prices, poles

LEAST_BUDGET = 0.01  # the library refuses one of nothing


def price(site: Site, settings: Settings, cameras: Sequence[Camera]) -> float:
    """Of these cameras and their poles, if none were there yet."""
    total = sum(camera.price for camera in cameras)
    if cameras and has_pole_prices(site, settings):
        new = [replace(camera, installed=False) for camera in cameras]
        total += sum(pole.price for pole in poles(site, replace(settings, installed=()), new))
    return round(total, 6)


def outlay(plan: Plan) -> float:
    return price(plan.site, plan.settings, plan.cameras)


def locked_outlay(plan: Plan) -> float:
    return price(plan.site, plan.settings, plan.settings.installed)
