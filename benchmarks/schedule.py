"""What is measured: the runs of each part of the benchmark."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from .academic import AC, IN_FILES

COVERAGE = 0.95
MIP_SOLVERS = ("HiGHS", "SCIP", "CP-SAT")
ON_MATRIX = (*MIP_SOLVERS, "LP")  # the peers that are given our matrix
PEERS = (*ON_MATRIX, "release", "pycft")
WATERFRONTS = ("sevit", "incheon", "busan")
GENERATED = ("archipelago", "campus", "river", "ring")
WALLED = ("helsinki", "willow")
WALL_ROWS = (*WALLED, "helsinki priced")
CLOSE_READINGS = ("sevit-islands", "gangjeong-weir", "incheon-quays", "busan-quays")
GALLERIES = (
    *("random-20-8", "st-sernin", "random-100-1", "randsimple-100-1"),
    *("randvon-200-1", "holes-ortho-100", "randsimple-500-1"),
)
CITIES = ("NewYork", "SanFrancisco")
COMPARED = (("sevit", 48), ("sevit", 60), ("busan", 50), ("busan", 60))  # with the MIP solvers


class Run(NamedTuple):
    """One measurement, taken in a process of its own."""

    site: str
    grid: int  # 0 where the site has a cell size of its own, or no grid
    method: str
    # "first" ends at the first plan that meets the goal, "stop" is told to stop midway, and
    # "area" has the true area as its goal. A city's is its number of points to choose.
    # Any other word only tells runs apart.
    variant: str
    limit: float
    seed: int = 0

    @property
    def key(self) -> tuple[str, int, str, str, int]:
        return self.site, self.grid, self.method, self.variant, self.seed

    @property
    def names(self) -> set[str]:
        """What `--site` may call it."""
        return {self.site, f"{self.site} {self.grid or self.variant}"}

    def __str__(self) -> str:
        words = self.site, self.grid, self.method, self.variant, f"{self.limit:g} s"
        return " ".join(str(word) for word in words if word) + f", seed {self.seed}"


@dataclass(frozen=True)
class Budget:
    seeds: int = 3
    peer_seconds: float = 60
    quick: bool = False  # tiny limits and sizes, to try the harness

    def limit(self, seconds: float) -> float:
        return min(seconds, 1) if self.quick else seconds


def waterfront(budget: Budget) -> Iterator[Run]:
    for site, grid in COMPARED:
        yield Run(site, grid, "greedy", "", budget.limit(10))
        for seed in range(budget.seeds):
            yield Run(site, grid, "search", "blink", 0.5, seed)
            yield Run(site, grid, "release", "", 0.5, seed)
            yield Run(site, grid, "search", "long", budget.limit(10), seed)
            yield Run(site, grid, "two-phase", "", budget.limit(10), seed)
        yield Run(site, grid, "LP", "", 120)
        for peer in MIP_SOLVERS:
            yield Run(site, grid, peer, "", budget.limit(budget.peer_seconds))


def area(budget: Budget) -> Iterator[Run]:
    for site in ("sevit", "busan"):
        for seed in range(min(budget.seeds, 2)):
            yield Run(site, 60, "search", "area", budget.limit(30), seed)


def scale(budget: Budget) -> Iterator[Run]:
    for seed in range(budget.seeds):
        yield Run("sevit", 200, "search", "fine", budget.limit(5), seed)
    yield Run("sevit", 200, "two-phase", "fine", 5)
    for site in WATERFRONTS:
        yield Run(site, 316, "search", "first", 60)  # a tenth of the cells
        yield Run(site, 1000, "search", "first", 60)
        yield Run(site, 1000, "search", "finest", budget.limit(30))


def setcover(budget: Budget) -> Iterator[Run]:
    for name in ("AC_01", "AC_10", "AC_11") if budget.quick else AC:
        yield Run(name, 0, "cover", "", budget.limit(60))
    for name in IN_FILES:
        for method in ("cover", "pycft"):
            yield Run(name, 0, method, "", budget.limit(30))


def maxcover(budget: Budget) -> Iterator[Run]:
    for city in CITIES:
        for points in (50,) if budget.quick else range(50, 101, 10):
            yield Run(city, 0, "cover", str(points), budget.limit(30))


def proofs(budget: Budget) -> Iterator[Run]:
    for site in CLOSE_READINGS:
        yield Run(site, 0, "search", "", budget.limit(3))
    for site, grid in (("sevit", 48), ("sevit", 60), ("busan", 50)):
        yield Run(site, grid, "exact", "", budget.limit(600))
    for site in GALLERIES[:1] if budget.quick else GALLERIES:
        yield Run(site, 0, "exact", "area", budget.limit(120))


def limits(budget: Budget) -> Iterator[Run]:
    for site, grid in (("sevit", 60), ("incheon", 200), ("busan", 1000)):
        yield Run(site, grid, "search", "tenth", 0.1)
        yield Run(site, grid, "search", "second", 1)
        for seed in range(budget.seeds):
            yield Run(site, grid, "search", "stop", 60, seed)
    for method in ("bip", "two-phase"):
        yield Run("sevit", 60, method, "", budget.limit(3))


def walls(budget: Budget) -> Iterator[Run]:
    for site in WALL_ROWS:
        yield Run(site, 0, "search", "long", budget.limit(30))
        yield Run(site, 0, "release", "", budget.limit(90))
    for site in WALLED:
        yield Run(site, 0, "search", "first", 60)
        if not budget.quick:
            yield Run(f"{site} ×10", 0, "search", "first", 120)
            yield Run(site, 0, "HiGHS", "", budget.peer_seconds)


def generated(budget: Budget) -> Iterator[Run]:
    for site in GENERATED:
        for seed in range(budget.seeds):
            yield Run(site, 60, "search", "blink", 0.5, seed)
        yield Run(site, 60, "HiGHS", "", budget.limit(budget.peer_seconds / 4))


PARTS: dict[str, Callable[[Budget], Iterator[Run]]] = {
    part.__name__: part
    for part in (waterfront, area, scale, setcover, maxcover, limits, walls, proofs, generated)
}
