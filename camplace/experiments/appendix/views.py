"""A trial on the wide reading, in pictures and in words."""

from collections.abc import Sequence

from ...pictures import stage_scenes, still
from ...pictures.stills import Still
from ...plan import Plan
from ...summary import coverage_words, status_words
from ...support.words import percent
from ..reproduction.figures import finest_plan as finest_plan  # released here, as is the next
from ..reproduction.figures import site_and_grids as site_and_grids
from ..tables import ratio, times
from .trials import Trial


def four_plans(trial: Trial) -> Still:
    """As the paper's Figures 5, 8, 10 and 12."""
    return still(stage_scenes(trial.two_phase, trial.bip))


def story(trial: Trial) -> str:
    """The four pictures in words, as a Markdown list."""
    (one, start), two, bip = trial.two_phase.stages, trial.two_phase, trial.bip

    def seen(plan: Plan) -> str:
        return coverage_words(plan, plan.coverage)

    def proof(plan: Plan) -> str:
        return "goal met, with no bound in the time" if plan.gap == 1 else status_words(plan)

    outcome = "is short of the goal" if two.status == "short" else "meets the goal"
    return (
        f"- **(a)** Phase 1 sees {seen(one)} of the coarse grid with {len(one.cameras)} cameras: "
        f"{proof(one)}.\n"
        f"- **(b)** Moved to the fine grid, the same cameras see {seen(start)}.\n"
        f"- **(c)** After {len(two.moves)} moves they see {seen(two)}, which {outcome}.\n"
        f"- **(d)** The direct BIP sees {seen(bip)} with {len(bip.cameras)} cameras: "
        f"{proof(bip)}."
    )


def answer(found: Sequence[Trial]) -> str:
    """How the two methods compare on one site, for its first seed, in Markdown."""
    trial, row = found[0], found[0].figures()
    two, bip = trial.two_phase, trial.bip
    extra = len(two.cameras) - len(bip.cameras)
    count = f"{abs(extra)} {'more' if extra > 0 else 'fewer'}" if extra else "as many"
    catch_up = "matched it after" if row["bip_matched"] else "had not matched it after"
    return (
        f"**Answer.** With seed {trial.seed}, two phases reach {ratio(row['coverage_ratio'])} % of "
        f"the direct BIP's coverage, using {count} camera{'s' * (abs(extra) != 1)}. Given the same "
        f"{len(two.cameras)} cameras, the BIP sees {percent(trial.bip_equal.coverage)}, which "
        f"makes the ratio {ratio(row['equal_coverage_ratio'])} %. The two-phase plan took "
        f"{times(row['two_phase_useful_seconds'])} s of useful work, and the BIP {catch_up} "
        f"{times(row['bip_matching_seconds'])} s. Of the true area, the two-phase plan sees "
        f"{percent(two.area_coverage)} and the direct BIP's {percent(bip.area_coverage)}."
    )
