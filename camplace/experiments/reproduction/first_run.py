"""The paper's main experiment, once: what `make run` shows."""

from collections.abc import Callable
from typing import NamedTuple

from ... import paper
from ...pictures.stills import Still
from ...plan import Plan
from ...solving import evaluate, solve
from ...summary import status_words
from ...support.words import percent
from ..published import published_for
from ..sweeps.runs import most_coverage
from ..tables import times
from .figures import four_plans
from .shifts import TIE_BREAK

SITE = "sevit-islands"
_HEAD = ("", "Cameras", "Coverage", "Published", "Time", "Published")


class FirstRun(NamedTuple):
    words: str
    two_phase: Plan
    picture: Still


def first_run(rate: float, seed: int, show: Callable[[str], None]) -> FirstRun:
    """Both of the paper's methods and the search on Sevit. `show` is told of each step."""
    theirs = published_for(SITE)
    coarse, fine = int(theirs.coarse), int(theirs.fine)
    show("1 of 3: two phases")
    two = paper.two_phase(SITE, coarse, fine, rate, seed, tie_break=TIE_BREAK)
    show("2 of 3: the direct BIP")
    direct = paper.direct(SITE, fine, rate, tie_break=TIE_BREAK)
    show("3 of 3: the search")
    search = solve(SITE, coverage=rate, grid=fine, seed=seed)

    def row(name: str, ours: paper.Result | Plan, key: str = "") -> tuple[str, ...]:
        coverage = f"{theirs[f'{key}_coverage_percent']} %" if key else ""
        seconds = f"{times(theirs[f'{key}_ms'] / 1000)} s" if key else ""
        count = str(len(ours.cameras))
        return name, count, percent(ours.coverage), coverage, f"{times(ours.seconds)} s", seconds

    rows = [_HEAD, row("Two phases", two, "two_phase"), row("Direct BIP", direct, "bip")]
    rows.append(row("Search", search))
    one, start = two.stages
    outcome = "as it does here" if two.coverage < rate else "though not here"
    outcome += ", where no single step gains" if two.coverage == start.coverage else ""
    lines = [
        f"{theirs.title}, as in Ahn et al. (2016): the fewest cameras that see {100 * rate:g} % "
        f"of {two.targets} targets. The site is our reconstruction, and the rate is assumed.",
        "\n".join("{:<10}{:>9}{:>10}{:>11}{:>9}{:>11}".format(*each).rstrip() for each in rows),
        f"Two phases fix the number of cameras on a {coarse} × {coarse} grid, where they see "
        f"{percent(one.coverage)} (a). Moved to the {fine} × {fine} grid, they see "
        f"{percent(start.coverage)} (b). The climb moves cameras but cannot add one, so it may end "
        f"a little short of the goal, {outcome}: {percent(two.coverage)} (c).",
        f"The direct BIP (d) solves the fine grid exactly. With its {len(direct.cameras)} cameras, "
        f"the most that can be seen is {percent(most_coverage(SITE, fine, len(direct.cameras)))}. "
        f"The search is camplace's own method for the same problem: {status_words(search)}.",
        "The published times are from another solver on another machine. One run settles little: "
        "notebook 02 repeats this on 30 shifts of the grid.",
    ]
    plan = evaluate(SITE, two.cameras, grid=fine, coverage=rate)
    return FirstRun("\n\n".join(lines), plan, four_plans(SITE, two, direct))
