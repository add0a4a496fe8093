"""Plans with priced poles, beside HiGHS and a plan that ignores them: python -m benchmarks.poles"""

import camplace
from camplace.warming import warm

from .results import markdown, spread

ROWS = [  # site, grid, coverage, the price of a pole
    ("sevit-islands", 40, 0.95, 2),
    ("sevit-islands", 60, 0.95, 2),
    ("gangjeong-weir", 75, 0.95, 3),
    ("incheon-quays", 70, 0.95, 2),
    ("busan-quays", 50, 0.95, 2),
    ("busan-quays", 50, 0.9, 5),
]
SHORT, LONG, SEEDS = 3, 30, 3


def measure(site: str, grid: int, coverage: float, price: float) -> list[str]:
    def solve(seconds: float, pole_price: float = price, **more: object) -> camplace.Plan:
        asked = {"grid": grid, "coverage": coverage, "time_limit": seconds, **more}
        return camplace.solve(site, pole_price=pole_price, **asked)  # type: ignore[arg-type]

    def cell(plan: camplace.Plan) -> str:
        ending = f"proved in {plan.seconds:.1f} s" if plan.gap == 0 else f"gap {plan.gap:.1%}"
        return f"{plan.cost:g}, {ending}"

    blind = camplace.evaluate(site, solve(SHORT, 0), pole_price=price)
    quick = spread(solve(SHORT, seed=seed).cost for seed in range(SEEDS))
    figures = [quick, cell(solve(LONG)), cell(solve(LONG, method="bip")), f"{blind.cost:g}"]
    return [f"{site}, {grid}, {coverage:g}", f"{price:g}", *figures]


if __name__ == "__main__":
    warm()
    times = [f"**Search, {SHORT} s**", f"Search, {LONG} s", f"HiGHS, {LONG} s"]
    header = ["Site, grid, coverage", "A pole", *times, "Ignoring poles"]
    print(markdown(header, [measure(*row) for row in ROWS]))
