"""The figures that tune the optimiser. They decide how an answer is reached, never whether it is right.

A cell is one number in an array, and takes eight bytes.
"""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Settings:
    """Tests pass other values, to send small problems down the routes for large ones."""

    # Time, in seconds.
    usual_seconds: float = 40
    """With no time limit, how long a proof may take once there is a plan."""
    usual_seconds_with_cut_overs: float = 5
    """The same for a `failover` gate, whose proofs are either quick or out of reach."""
    usual_seconds_for_a_frontier: float = 55
    least_usual_seconds: float = 3
    """What is left of it for each of the later searches of one command."""
    most_usual_seconds: float = 60
    """With no time limit, when a search ends even though it has nothing to show."""
    share_for_a_first_plan: float = 0.4
    """Of the time that is left, for each easier scenario once there is a plan."""
    seconds_for_ties: float = 2
    """To find the most available of the plans that cost the least; or as long as their cost took, if that is longer."""
    seconds_for_swaps: float = 2
    """To improve an unproved mix one unit at a time; or a tenth of a time limit, if that is less."""
    seconds_for_a_landmark: float = 2.5
    """For each of the plans across a frontier that are found before the rest; longer where the first were slow."""
    seconds_for_a_cause: float = 10
    """To find out why a goal cannot be met."""
    seconds_for_classes_of_host: float = 6
    """For the plans on all the other classes together, which a plan's report sets beside it."""
    seconds_for_a_baseline: float = 4
    """For each simpler way of buying that a schedule is compared with, and for its first designs."""
    seconds_to_prove_a_baseline: float = 10
    """For buying all at once, which takes a programme of its own."""
    share_for_a_schedules_proof: float = 0.85
    """Of a time limit. The rest is for making a schedule of the designs that were met."""
    seconds_to_close: float = 0.5
    """What that gets even when no time is left."""
    seconds_to_take_over: float = 1.5
    """The least that the exact search gets where the programme stalls, before that goes on."""
    seconds_to_challenge: float = 1.5
    """For the solver to beat its own optimum, where no search can check that."""
    uninterrupted_seconds: float = 0.8
    """scipy's solver cannot be interrupted, so a solve that needs longer starts again in a process of its own."""

    # Lists of candidates.
    counts_listed_whole: int = 16
    """A range of counts this short is not worth narrowing, or ending in a tail bound."""
    sparse_counts: int = 48
    """How many counts of a long range a first plan is chosen from."""
    most_counts_one_by_one: int = 3_000
    """Beyond what the peak takes, where each count needs a calculation of its own."""
    most_growth: int = 1_000
    """How often a list may double. Lists of mixes, half as often."""
    most_growth_for_a_cause: int = 8
    """The same where only a reason or a bound is sought."""
    first_mixes: int = 400
    mixes_listed_whole: int = 6_000
    most_mixes: int = 1_000_000
    most_placements: int = 400_000
    most_sums: int = 200_000
    """Of capacities, that one subsystem's mixes can lack."""
    most_mixing_steps: int = 400_000_000
    steps_for_each_lack: int = 4
    """The higher, the sooner mixes are evaluated by the capacity that failures take away."""

    # Conditions.
    zones_told_apart: int = 6
    """More zones than this start out merged where they are alike; twice as many, where a plan places the units."""
    states_listed_whole: int = 16
    """Of more states of the zones, those that are negligible beside the target are left out."""
    first_states: int = 2_048
    most_states: int = 32_768
    first_levels: int = 4_096
    most_levels: int = 32_768
    summed_levels: int = 96
    """Below a `sum`, whose work is their square."""
    listed_sum_levels: int = 48
    """A `sum` with more levels is searched, and not listed."""
    negligible_at_first: float = 1e-4
    """The share of a target that a large table leaves out, until that is found to matter."""
    most_refinements: int = 40

    # Tables.
    small_table_cells: int = 5_000
    """A table this small is solved before a first plan would be of use."""
    unmerged_cells: int = 200_000
    """In a larger table, thresholds that make no difference are merged."""
    table_cells: int = 6_000_000
    """A table is made coarser to fit this, and is refused at twice as much."""
    most_joint_designs: int = 4_000_000
    joint_cells: int = 4_000_000
    joint_designs_not_searched: int = 20_000
    """A network whose branches overlap is listed up to this size, unless it is one of many."""
    compared_in_full: int = 500
    most_comparisons: int = 200_000_000
    """Past this, candidates that others may beat are kept."""

    # Searches.
    programme_candidates: int = 40
    """So few go to the integer programme as they are."""
    rivals: int = 10
    """With more, the search goes first, and the programme gets its optimum and so many other candidates."""
    rounds_of_cuts: int = 12
    """How often the programme is solved and cut before the exact search takes over."""
    merged_shares: tuple[float, ...] = (1e-3, 1e-6, 0.0)
    """The programme merges candidates that differ by so little of a target, and less where that hides a miss."""
    first_merged_share_in_a_schedule: float = 0.05
    """A schedule starts coarser still, as its programme holds the candidates of every period."""
    joint_designs_in_a_schedule: int = 2_000
    """A gate with more is held by cuts, as each joint design would be a variable in every period."""
    shortlist: int = 24
    """With more classes in a subsystem, a schedule is first solved with a few that look the cheapest."""
    schedule_size: int = 1_000_000
    """Periods × classes × the classes of all subsystems, past which a schedule's tables take too much memory."""
    schedule_variables: int = 100_000
    """A larger programme is never solved in time, and takes a gigabyte to find that out."""
    first_in_doubt: int = 6
    """How many candidates the first gap above the Lagrangian bound lets in."""
    listed_cells: int = 1_500_000
    """One step of listing combinations. Past it, the programme takes over."""
    case_cells: int = 400_000
    """A case with more combinations is split."""
    cases_before_outlays: int = 2
    """A network that so many cases do not settle is also searched by ranges of what each of its branches costs."""
    sifted_plans: int = 1_000
    """Where a case's relaxation lets so few through, they are listed whatever its gap."""
    staircase_cells: int = 100_000
    """A longer frontier is taken a stretch at a time."""
    most_breaks: int = 40
    """In the price of one order, for its sizes to be searched. With more, as packs have, the programme takes over."""
    most_brackets: int = 200
    """The cases of that search, past which the programme takes over too."""
    most_cells: int = 20_000_000
    """In any one array, or in all the cases that wait."""
    diagram_conditions: int = 64
    """With more, a network is searched by cases and not over its decision diagram."""
    beam: int = 300
    """The branches that a first plan for such a network follows."""
    landmarks: int = 32
    """The plans across a frontier that are found before the rest."""
