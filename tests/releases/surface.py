"""The public surface as data. A release's api.json and flags.json are what this gave on its code."""

import inspect
import re
from functools import reduce
from importlib import import_module

import typer

from camplace.cli import build_app


def describe(name):
    """For "module:path": its parameters as [name, kind, default], or None if it takes none."""
    module, path = name.split(":")
    thing = reduce(getattr, path.split("."), import_module(module))
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):  # a property, or a plain exception
        return None
    return [[each.name, each.kind.name, _default(each)] for each in parameters]


def _default(parameter):
    words = re.sub(r" at 0x\w+", "", repr(parameter.default))
    return None if parameter.default is parameter.empty else words


def flags():
    """For each flag or argument of each command: whether it takes a value, repeats, is required."""
    root = typer.main.get_command(build_app())
    return {
        f"{command} {flag}": [not getattr(each, "is_flag", False), each.multiple, each.required]
        for command, found in {"camplace": root, **root.commands}.items()
        for each in found.params
        for flag in (*each.opts, *each.secondary_opts)
    }
