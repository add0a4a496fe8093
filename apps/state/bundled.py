"""What comes with the package: the built-in sites and the generic catalogues."""

import csv
from dataclasses import replace
from functools import cache
from importlib import resources

from camplace.camera import CameraType
from camplace.readers import BUILT_IN_SITES, load_catalogue, load_site
from camplace.settings import CONTROLS
from camplace.site import Site
from camplace.support.words import printable

OWN = "own"  # stands for what a visitor uploaded or drew


def builtin_site(name: str) -> Site:
    """A copy, so that visitors do not share what a site works out and keeps."""
    return replace(_loaded(name))


def builtin_name(site: Site) -> str | None:
    return next((name for name in BUILT_IN_SITES if site == _loaded(name)), None)


def edited_name(site: Site) -> str:
    """What a site is called after an edit, which must not pass for a built-in one."""
    return f"{site.name}, edited" if builtin_name(site) else site.name


def title(site: Site) -> str:
    name = builtin_name(site)
    return _titles()[name] if name else printable(site.name, 40)


def site_titles() -> dict[str, str]:
    return {words: name for name, words in _titles().items()}


@cache
def builtin_catalogue(name: str) -> tuple[CameraType, ...]:
    return () if name == "paper" else load_catalogue(name)


def catalogue_name(kinds: tuple[CameraType, ...]) -> str | None:
    names = (CONTROLS["catalogue"].choices or {}).values()
    return next((name for name in names if kinds == builtin_catalogue(name)), None)


@cache
def _titles() -> dict[str, str]:
    table = (resources.files("camplace.data") / "published.csv").read_text("utf-8")
    rows = list(csv.DictReader(table.splitlines()))
    close = {row["close"]: row["title"] for row in rows}
    wide = {row["site"]: f"{row['title']}, wide" for row in rows}
    return close | wide | {"river-bank": "River bank, with a terrain"}


@cache
def _loaded(name: str) -> Site:
    return load_site(name)
