"""What the buying commands give."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from typing import Literal, TypeAlias

from planner.display import Displayed
from planner.results.frontier import Frontier
from planner.results.outcomes import Outcome, designs, purchase
from planner.results.plan import Evaluation, Plan
from planner.results.schedule import PurchaseSchedule
from planner.scenario.types import Scenario

StressName: TypeAlias = Literal["failure_rate", "zone_failure_rate", "repair_time", "demand", "prices"]
STRESS_FACTORS: Mapping[StressName, Fraction] = {
    "failure_rate": Fraction(2),
    "zone_failure_rate": Fraction(2),
    "repair_time": Fraction(2),
    "demand": Fraction(6, 5),
    "prices": Fraction(6, 5),
}


@dataclass(frozen=True, slots=True)
class TradeOff(Displayed):
    """A frontier with its landmarks, each of which is an index into its points."""

    frontier: Frontier
    plan: Outcome | None
    """For the scenario's own goal, where it has one."""
    nines: Mapping[int, int]
    """For each whole number of nines, the first point that reaches it."""
    knee: int | None
    """The point furthest above the straight line between the ends, in nines against cost."""


@dataclass(frozen=True, slots=True)
class BreakEven:
    """The highest price at which a class, used alone, does as well as the best plan."""

    share: Fraction | None
    """Of today's price. None where even `LOWEST_SHARE` of it is too much."""
    price: Fraction | None
    per_hour: bool
    """Whether it is a running cost, for a class that has no purchase price."""


LOWEST_SHARE = Fraction(1, 100)
"""No lower price is tried: units that are all but free leave nothing to bound their number."""


@dataclass(frozen=True, slots=True)
class Alternative:
    """The optimum when every subsystem that may use one class uses it alone, or in a schedule buys it alone."""

    hardware: str
    plan: Outcome
    wins: bool | None
    """Whether it is as good as the free choice. None where its search did not settle that."""
    break_even: BreakEven | None = None
    """None where it wins already, or where no price was worked out."""


@dataclass(frozen=True, slots=True)
class Threshold:
    """The highest share of today's prices at which some classes still win."""

    share: Fraction
    """Zero where no price down to `LOWEST_SHARE` is known to win."""
    outcome: Outcome | None
    """What is bought at those prices."""
    is_proved: bool
    """Otherwise a search was stopped, and a higher share may win too."""


@dataclass(frozen=True, slots=True)
class VendorPrice:
    """How far all of one vendor's prices may move, while the others' stay."""

    vendor: str
    is_chosen: bool
    any_part: Threshold | None
    """Up to which it gets a part of the order. None where the goal cannot be met without it."""
    whole: Threshold | None = None
    """Up to which the order as it stands beats any without it; or, if it is not chosen, all that it offers would."""


@dataclass(frozen=True, slots=True)
class Comparison(Displayed):
    """Each class beside the free choice."""

    free: Outcome
    alternatives: tuple[Alternative, ...]
    """The best first; those without a plan last."""
    notes: tuple[str, ...] = ()
    """Why no break-even price can be given, if none can."""
    prices_all: bool = False
    """Whether a break-even price was sought for every losing class, and not for the next best alone."""
    vendors: tuple[VendorPrice, ...] = ()

    @property
    def next_best(self) -> Alternative | None:
        """The best alternative that buys something other than the free choice does."""
        others = (each for each in self.alternatives if each.plan.evaluation and self.free.evaluation)
        return next((each for each in others if purchase(each.plan) != purchase(self.free)), None)


@dataclass(frozen=True, slots=True)
class Stress:
    """One input made worse by a factor."""

    name: StressName
    factor: Fraction
    kept: Evaluation
    """The plan's own design, under the worse input. Of a schedule, the weakest period's, with the whole cost."""
    still_meets_goal: bool | None
    """None where sampling or simulation gave no verdict."""
    replanned: Outcome
    purchase_changes: bool | None
    """Whether something else should be bought. None where the new search did not settle that."""
    missed_in: tuple[int, ...] = ()
    """The periods of a schedule whose designs then miss the goal."""


@dataclass(frozen=True, slots=True)
class UnitLimit:
    """One class's figures today, and where the target is lost. Each is None where the class has no such figure."""

    hardware: str
    unavailability: float | None
    """Under a mission, the chance that one unit fails during it."""
    unavailability_limit: float | None
    mttf_hours: float | None
    mttf_limit_hours: float | None


@dataclass(frozen=True, slots=True)
class Headroom:
    """How much more often one subsystem's units may fail, with all else unchanged, before the target is lost."""

    subsystem: str
    factor: float | None
    """None where no failure rate loses it."""
    units: tuple[UnitLimit, ...]


@dataclass(frozen=True, slots=True)
class SharedHeadroom:
    """The same for what all subsystems share: the demand, or the failure rate of every zone, region or host."""

    what: Literal["demand", "zones", "regions", "hosts"]
    factor: float | None
    """None where no factor loses it; for demand, none up to a hundred."""


@dataclass(frozen=True, slots=True)
class Sensitivity(Displayed):
    """How far a plan depends on its inputs."""

    plan: Outcome
    stresses: tuple[Stress, ...]
    headroom: tuple[Headroom, ...]
    """The tightest first; empty without a target."""
    cut_short: bool = False
    """Whether the run ended before all of it was worked out."""
    shared_headroom: tuple[SharedHeadroom, ...] = ()


@dataclass(frozen=True, slots=True)
class Sweep(Displayed):
    """The optimum at each value of one key."""

    scenario: Scenario = field(repr=False)
    """At the first value."""
    key: str
    plans: tuple[tuple[str, Outcome], ...]


@dataclass(frozen=True, slots=True)
class Exclusion:
    """The best that can be had if nothing is bought from one vendor, or of one class. Owned units may still be used."""

    kind: Literal["vendor", "class"]
    name: str
    outcome: Outcome


@dataclass(frozen=True, slots=True)
class Spending:
    """The safest that can be had for a share more or less than the recommendation costs."""

    change: Fraction
    budget: Fraction
    outcome: Outcome | None
    """It has the recommended design where more money buys nothing. None where nothing that works costs so little."""
    gives_up: tuple[tuple[str, int | None], ...] = ()
    """Where no plan within the amount keeps the policies, those that this one breaks: each key, and its subsystem."""


@dataclass(frozen=True, slots=True)
class PeriodUnderStress:
    """How one period's design holds up."""

    stressed: Mapping[StressName, Evaluation]
    demand_factor: float | None
    """The most by which the period's demand may be multiplied. None where there is no such limit."""


@dataclass(frozen=True, slots=True)
class Inaction:
    """What becomes of today's units over a schedule, if nothing is added to them."""

    missed_from: int
    """The first period in which they miss the goal."""
    design: Evaluation | None
    """The best that they can do then. None where that is not settled, or they serve nothing."""
    down_from: int | None
    """The first period in which they cannot serve the demand at all, if one is known."""


@dataclass(frozen=True, slots=True)
class AssurancePrice:
    """The cheapest plan that was found to meet all its targets with at least this chance."""

    level: Fraction
    plan: Plan


@dataclass(frozen=True, slots=True)
class Recommendation(Displayed):
    """A plan, and what the person who signs for it will ask. Without a plan there is nothing else either."""

    outcome: Outcome
    """What is recommended: the schedule if the scenario has one, and else the plan."""
    comparison: Comparison | None = None
    sensitivity: Sensitivity | None = None
    cut_short: bool = False
    """Whether time ran out, or Ctrl-C came, before all of it was worked out."""
    best_placed: Plan | None = None
    """The optimum under `placement: best`, where units are now dealt evenly over several zones."""
    without_journey: Mapping[str, Plan] = field(default_factory=dict)
    """For each journey, the optimum if it had no target."""
    exclusions: tuple[Exclusion, ...] = ()
    """In the order in which they were tried. Only the last can have a plan."""
    spending: tuple[Spending, ...] = ()
    """By rising budget."""
    step_up: Outcome | None = None
    """Where none of those amounts buys a safer plan, the cheapest that is safer."""
    periods_under_stress: tuple[PeriodUnderStress, ...] = ()
    prepared_by: str = ""
    prepared_on: date | None = None
    assurance_prices: tuple[AssurancePrice, ...] = ()
    """By rising level, where there are unknowns and a target."""
    vendors: tuple[VendorPrice, ...] = ()
    inaction: Inaction | None = None

    @property
    def plan(self) -> Plan | None:
        return self.outcome if isinstance(self.outcome, Plan) else None

    @property
    def schedule(self) -> PurchaseSchedule | None:
        return self.outcome if isinstance(self.outcome, PurchaseSchedule) else None

    @property
    def design(self) -> Evaluation | None:
        """The plan's, or that of the schedule's first period."""
        return next(iter(designs(self.outcome)), None)

    @property
    def runner_up(self) -> Exclusion | None:
        """The best choice without the winning vendor, or else without a winning class."""
        return next((each for each in self.exclusions if designs(each.outcome)), None)
