"""Sifting where poles have a price: the relaxation's columns are rigs."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..parameters import DEFAULTS, Parameters
from ..support.work import SORT, Work
from .bound import Certificate
from .instance import Instance
from .rigs import Rigs, best_rigs, rigs_within
from .sifting import Sifting


class RigSifting(Sifting):
    """Rigs are numbered as they are found, and none is forgotten."""

    def __init__(
        self, pool: Instance, parameters: Parameters = DEFAULTS, like: RigSifting | None = None
    ) -> None:
        super().__init__(pool, parameters)
        self._rigs, self._used = Rigs.of(pool.only(slice(0))), np.zeros(0, np.int32)
        self._numbers: dict[bytes, int] = {}
        if like is not None:
            self._go_on_from(like)
            self._rigs, self._numbers = like._rigs, like._numbers
            self._used = np.isin(np.arange(len(like._used)), like._in_core).astype(np.int32)

    @property
    def core(self) -> NDArray[np.intp]:
        return np.array(self.pool.rows_of(self._rigs.members[self._in_core]), np.intp)

    def listed(self, waste: float, entries: float) -> Generator[float, None, tuple[Rigs, float]]:
        """The rigs found so far, and all that are within the waste which is returned."""
        pool, effort = self.pool, self._parameters.rig_effort
        rigs, waste = yield from rigs_within(pool, self.certificate, waste, effort, entries)
        return self._rigs.plus(rigs), waste

    def _columns(self, numbers: NDArray[np.intp]) -> Instance:
        return replace(self._rigs.only(numbers).instance(self.pool), candidates=numbers)

    def _admit(self, prices: Certificate) -> Work:
        pool, parameters = self.pool, self._parameters
        level = parameters.rig_level * prices.rate * (self.relaxation is not None)
        found, burdened = yield from best_rigs(pool, prices, level, parameters.rig_effort)
        yield from self._add_rows(prices, burdened)
        # At a low rate, every target has a richest rig.
        among_rigs = Certificate(pool.demand, prices.prices, prices.best_rate / 10)
        among_rigs.add(found.spans, found.instance(pool).cost)
        numbers = self._numbered(found.only(among_rigs.richest()))
        self._used[numbers] = self._pricings
        yield found.spans.work + SORT * (len(found.members) + 10 * len(numbers))

    def _numbered(self, found: Rigs) -> list[int]:
        known, keys = len(self._numbers), (each.tobytes() for each in np.sort(found.members))
        numbers = [self._numbers.setdefault(key, len(self._numbers)) for key in keys]
        self._rigs = self._rigs.plus(found.only(np.array(numbers, int) >= known))
        self._used = np.r_[self._used, np.zeros(len(self._numbers) - known, np.int32)]
        return numbers


def sifting_of(pool: Instance, parameters: Parameters = DEFAULTS, like: Any = None) -> Sifting:
    return (RigSifting if pool.poles else Sifting)(pool, parameters, like)
