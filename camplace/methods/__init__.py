"""The methods. Each takes (problem, seed, stop, progress) and returns an Answer."""

from importlib import import_module
from typing import NamedTuple

from ..errors import InputError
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


def find(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"unknown method {name!r:.60}: choose from {', '.join(METHODS)}")
    return getattr(import_module(METHODS[name].module, __name__), METHODS[name].function)
