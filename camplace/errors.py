"""The two ways a request fails, and the checks that name the cause."""

import difflib
import math
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .messages import Mention, Message, as_keyword


class InputError(ValueError):
    """The input is malformed or out of range. The command exits with status 2."""

    place = ""  # with which the text opens, such as the name of a file
    broken = ("", "")  # the name of a value that is out of range, and what it must be

    def __init__(self, *parts: Any) -> None:
        """With a `Mention` or a `Message` among them, the parts make one message."""
        if not any(isinstance(part, Mention | Message) for part in parts):
            super().__init__(*parts)
            return
        message = Message(*parts)
        super().__init__(message)
        # Programs match the flags in `str(error)`, so only a traceback shows the keywords.
        if keywords := dict.fromkeys(map(as_keyword, message.mentions)):
            self.add_note(f"In Python: {'; '.join(keywords)}")

    @cached_property  # which, unlike a property, a subclass may assign to
    def message(self) -> Message:
        """The text, with the settings that it speaks of."""
        has_parts = len(self.args) == 1 and isinstance(self.args[0], Message)
        return self.args[0] if has_parts else Message(super().__str__())


class UnreachableError(Exception):
    """No placement can meet the goal. The command exits with status 3.

    `reachable` is the most coverage there is to be had, and `blind` holds the (x, y) of the
    targets of `grid` that cannot be seen (their column numbers, for `cover`).
    """

    def __init__(
        self, message: str, reachable: float = 0.0, blind: ArrayLike = (), grid: Any = None
    ) -> None:
        super().__init__(message)
        self.reachable = reachable
        self.blind = np.asarray(blind)
        self.grid = grid


def number(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf, *, above: bool = False
) -> float:
    """`value` as a finite float from `low` (or, with `above`, beyond it) to `high`."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{name} must be a number, not {value!r:.60}")
    try:
        result = float(value)
    except OverflowError:
        result = math.inf
    if not math.isfinite(result):
        raise out_of_range(name, "a finite number", f"{result}")
    if result < low or result > high or (above and result == low):
        limits = [f"{'above' if above else 'at least'} {low:g}"] if low > -math.inf else []
        limits += [f"at most {high:,.10g}"] if high < math.inf else []
        raise out_of_range(name, " and ".join(limits), f"{result:.10g}")
    return result


def out_of_range(name: str, rule: str, value: str) -> InputError:
    """An error that a reader can say again, in the words of the user's file."""
    error = InputError(f"{name} must be {rule}, not {value}")
    error.broken = name, rule
    return error


def whole(name: str, value: Any, low: float = 0, high: float = 2**53) -> int:
    """`value` as an integer from `low` to `high`."""
    result = number(name, value, low, high)
    if not result.is_integer():
        raise out_of_range(name, "a whole number", f"{result:g}")
    return int(result)


def flag(name: str, value: Any) -> bool:
    """`value` as a bool; text such as "false" would otherwise count as true."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be true or false, not {value!r:.60}")
    return bool(value)


def known(what: str, name: Any, names: Collection[str], otherwise: str = "") -> None:
    """Refuse a name that is not one of `names`, and suggest the nearest."""
    if name not in names:
        near = difflib.get_close_matches(str(name), names, n=1)
        hint = f"; did you mean {near[0]}?" if near else otherwise
        raise InputError(f"unknown {what} {name!r:.60}{hint}")


def set_checked(instance: Any, **values: Any) -> None:
    """Give a frozen dataclass its checked values. Only its own `__post_init__` may call this."""
    for name, value in values.items():
        object.__setattr__(instance, name, value)


@contextmanager
def naming(place: str) -> Iterator[None]:
    """Say where in the input each refusal arose."""
    try:
        yield
    except InputError as error:
        placed = InputError(Message(f"{place:.120}: ", error.message))
        placed.place = place
        raise placed from None
