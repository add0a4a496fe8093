"""The methods. Each takes (problem, seed, stop, progress) and returns an Answer."""

from collections.abc import Callable
from dataclasses import fields
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

from ..errors import InputError, known, number, whole
from ..parameters import DEFAULTS
from ..search import DEFAULT_SECONDS
from .judging import Method


class Entry(NamedTuple):
    module: str
    function: str
    time_limit: float | None  # seconds, when neither a time limit nor iterations are given


METHODS = {
    "search": Entry(".search", "search", DEFAULT_SECONDS),
    "exact": Entry(".search", "exact", 60.0),
    "two-phase": Entry(".two_phase", "two_phase", 20.0),
    "bip": Entry(".bip", "bip", 20.0),
    "greedy": Entry(".greedy", "greedy", None),
    "climb": Entry(".climb", "climb", None),
    "annealing": Entry(".annealing", "annealing", 3.0),
    "ga": Entry(".population", "ga", 3.0),
    "pso": Entry(".population", "pso", 3.0),
}

# Of the parameters for which not just any number above 0 will do.
_RANGES = {"size": (4, 10_000), "jumps": (0, 1), "crossover": (0, 1)}
_RANGES |= dict.fromkeys(("inertia", "cognitive", "social", "mutated"), (0, 1000))


def find(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"unknown method {name!r:.60}: choose from {', '.join(METHODS)}")
    return getattr(import_module(METHODS[name].module, __name__), METHODS[name].function)


def built_in(method: Any) -> str | None:
    """Which of ours a method is, be it a name, the function itself or a tuned one."""
    while isinstance(method, partial):
        method = method.func
    if isinstance(method, str):
        return method if method in METHODS else None
    home = getattr(method, "__module__", None), getattr(method, "__name__", None)
    homes = {(__name__ + each.module, each.function): name for name, each in METHODS.items()}
    return homes.get(home)  # type: ignore[arg-type]


def tuned(method: str, **parameters: Any) -> Method:
    """A built-in method with other [parameters](comparing.md#tuning-the-rivals), for `method=`."""
    function: Callable[..., Any] = find(method)
    usual = function.__kwdefaults__ or {}
    if method == "search":
        usual = {each.name: getattr(DEFAULTS, each.name) for each in fields(DEFAULTS)}
    if parameters and not usual:
        raise InputError(f"{method} has no parameters: annealing, ga, pso and search have")
    for name, value in parameters.items():
        known(f"parameter of {method}", name, usual)
        if isinstance(usual[name], bool | tuple):
            continue
        low, high = _RANGES.get(name, (0, 1e12))
        if isinstance(usual[name], int) and method != "search":
            parameters[name] = whole(name, value, max(low, 1), high)
        else:
            number(name, value, low, high, above=name not in _RANGES)
    return partial(function, **parameters) if parameters else function
