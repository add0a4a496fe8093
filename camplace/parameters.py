"""The search's tuning: the numbers that are worth varying, each with what it trades.

None can make a plan or a bound false. To try another value:

    method = functools.partial(search, parameters=Parameters(hot=0.1))   # of methods/search.py
"""

import math
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Parameters:
    # The largest matrix that is annealed on. Its moves are better chosen, but slow down with size.
    stored_entries: float = 12_000_000

    # --- How many rounds the workers go between two meetings: a share of those done, or one for so
    # many cameras. Rare meetings waste less in waiting, and bring news later.
    meeting_gap: float = 0.03
    cameras_per_round: float = 30
    most_rounds_apart: int = 12

    # --- Annealing on a stored matrix
    # A cooling's first and last temperature. Hotter escapes more, and settles later.
    hot: float = 0.075
    cold: float = 0.02
    # Temperatures grow with the targets that a camera sees, to this power: best from 7 to 400.
    size_power: float = 0.7
    # Factors on them. Rising penalties stir a full cover anyway; a move among prices swaps several
    # cameras, and has more to climb over; under limits, two may have to change at once.
    full_cover_heat: float = 0.3
    priced_heat: float = 2.2
    limited_heats: tuple[float, ...] = (1, 3, 9)
    # Moves for each camera in the first cooling, and the factor from one cooling to the next.
    # Fewer give an early plan; more waste less on coolings that are too quick.
    first_sweeps: float = 60
    sweeps_growth: float = 1.3

    # --- Crossing plans
    fewest_crossed: int = 25  # cameras. A smaller plan has no distant parts to exchange
    population: int = 12  # more plans keep more variety, and take longer to gather
    alike: float = 0.2  # plans that differ in a smaller share compete for a place: variety again
    crossing_work: float = 6  # for each unit on cooling. More mixes better, and brings less new
    child_sweeps: float = 20  # more mend a child's seam better, but leave fewer children
    child_heat: float = 0.016  # hotter mends more, and melts what the parents gave

    # --- Tiling
    fewest_tiled: int = 30  # cameras. A smaller plan is mostly border
    offset_patience: int = 5000  # moves in vain. More judge an offset better, and try fewer
    kick_patience: int = 500  # the same for mending a border
    kicking_work: float = 4  # for each unit on offsets. More perfects a few, less tries more

    # --- The relaxation
    # Its precisions: first for a core, then for a proof. Each digit takes three times as long.
    rough: float = 2e-3
    fine: float = 2e-5
    core_patience: int = 2  # pricings that an unused row stays. More is steadier, and slower
    guidance: float = 0.35  # how closely greedy follows the relaxation on a core, from 0 to 1
    # Within this gap, the relaxation guides the search. Beyond, it says little on where cameras go.
    guiding_gap: float = 0.13
    # The first worker joins the second on the core once beaten by it, but only after so many
    # rounds, as an early lead says little.
    overtaken_from: int = 50

    # --- Poles
    # A pole's best rig is sought if it could earn this share of its cost. Lower gives the
    # relaxation more to choose from, and takes longer.
    rig_level: float = 0.95
    rig_effort: int = 2000  # cameras tried on a pole before its ceiling is raised by a hundredth
    # The size of the first list of rigs, the factor to the next, and the most. Longer lists hold
    # better plans, and are slower to search.
    first_rig_entries: float = 400_000
    rig_entries_growth: float = 4
    most_rig_entries: float = 7_000_000
    core_rigs: float = 40  # that see each target, in a core with no stored matrix
    rig_sweeps: float = 8  # among all cameras, for each on that core, where a move is far dearer
    rig_patience: float = 2500  # work in vain, for each entry, before the next list

    # --- The second worker's time: shares for bounds and proofs, where the rest goes to plans
    relaxation_share: float = 0.75
    proof_share: float = 0.8
    witness_share: float = 0.9
    # Rounds that go wholly to an easy proof, and then wholly to annealing, whose plans come sooner.
    easy_proof_rounds: int = 8
    annealing_first_rounds: int = 50

    # --- Proofs
    # A proof is tried if a better plan could waste at most so many typical cameras. More proves
    # more, and spends more in vain.
    most_waste: float = 5
    frontier_weight: float = 2  # its work for each unit on a kind of region: proofs against plans
    first_width: int = 64  # partial plans that the frontier search keeps; too few waste an attempt
    width_growth: int = 4
    region_rows: int = 8  # on offer for each target. More give better regions, and fewer
    dive_step: float = 0.04  # the share of the cameras that a dive places at once: speed for care
    # Whether witnesses are tried though cameras may leave the candidates, for their plans alone.
    witnesses_off_grid: bool = False
    # The MIP solver takes over after this share of the time, if at most so many entries are left.
    # With more, HiGHS proves nothing in minutes and takes gigabytes.
    solver_after: float = 0.5
    solver_entries: float = 4_000_000

    # --- With no stored matrix
    # Cells to a typical footprint for greedy, for cooling and for true area. More are truer, and
    # slower in proportion.
    sample_cells: float = 60
    rough_cells: float = 600
    area_cells: float = 5000
    sample_entries: float = 4_000_000  # more give a better first plan, later
    # Temperatures, as shares of what a camera sees: cooling runs from the first to the second, and
    # polishing on to the third.
    free_hot: float = 0.025
    free_warm: float = 0.001
    free_cold: float = 0.0001
    free_first_sweeps: float = 300  # as `first_sweeps`
    free_sweeps_growth: float = 2.0
    polish_share: float = 0.1  # of a cooling's moves, again on the fine raster, where they are dear
    # A plan of so many cameras is annealed in halves, at one temperature, with so many sweeps
    # between quenches of a copy. Hotter forgets its start sooner. More quenches show gains sooner.
    fewest_halved: int = 150
    free_held: float = 0.013
    held_sweeps: float = 1500
    quench_sweeps: float = 300
    # On a core, a first cooling has at least so many moves and sweeps.
    core_moves: float = 12_000
    core_sweeps: float = 40
    core_sweeps_growth: float = 1.7
    core_polish_share: float = 2.0
    core_entries: float = 8_000_000  # beyond this, annealing on a core is too slow to pay
    # The relaxation's precision before each pricing of all candidates. A rough one gives a bound
    # soon, and a fine one a high bound.
    pricing_precisions: tuple[float, ...] = (0.2, 5e-2, 8e-3, 5e-4)
    # The second worker's share for the last of them, and for a bound where the plan has more use
    # for the time: one in halves, or one that is close to the bound of even prices.
    last_pricing_share: float = 0.5
    minor_share: float = 0.2
    # Runs that are kept in memory, at 8 bytes each: for the whole matrix if it fits, else for a
    # pool of its rows, and at least for the first pool. Larger ones give better prices, later.
    whole_runs: int = 25_000_000
    pool_runs: int = 8_000_000
    first_runs: int = 1_200_000

    # --- Polishing on the polygons
    polish_reach: float = 0.3  # of what a camera sees: a plan that lacks more is not tried
    first_polish_step: float = 0.003  # of a footprint's width
    # It gives up if the gain of its last so many steps, times its hope, would not reach the goal.
    polish_patience: int = 8
    polish_hope: float = 4

    # --- The bound for the true area
    # Each stage proves that no pose earns this much more than the best of a pool. Half the margin
    # takes about twice the time.
    area_margins: tuple[float, ...] = (0.08, 0.03, 0.012, 0.006, 0.003, 0.0015)
    softness: float = 0.25  # of the margin. Softer prices settle sooner, and prove less
    # The next two are times the margin's root. A box is halved down to this share of its pieces'
    # size; and after a stage, a piece is cut if it is worth this share of a camera.
    finest_box: float = 0.3
    dear_piece: float = 0.5
    first_pieces: float = (
        12  # to a footprint, at least. More allow better prices, and slow all down
    )
    stand_size: float = 0.33  # of a footprint's width
    # A stage renews its pool so many times, with so many scalings of the prices after each.
    renewals: int = 25
    scalings: int = 10
    momentum: float = 0.9
    new_poses: float = 40  # that a renewal tries, for each footprint's area
    pool_poses: int = 6  # that are kept, for each of those
    # In footprints' widths and radians: a new pose's widest step from its parent, and the distance
    # within which only the richest is kept. A parent that earns less by the last is e times rarer.
    widest_step: float = 0.15
    alike_poses: float = 0.1
    parent_softness: float = 0.05


DEFAULTS = Parameters()
# `exact` spends more on a proof, also where the odds of one are poor.
PROVING = Parameters(
    proof_share=0.9,
    annealing_first_rounds=0,
    most_waste=math.inf,
    frontier_weight=8,
    witnesses_off_grid=True,
)
