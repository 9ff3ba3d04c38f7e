"""The figures of a Markov chain or a Petri net."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planner.reliability.markov import long_run
from planner.reliability.markov.chain import RESOLUTION, Chain, Indices, Mask, UnsolvedError, Vector
from planner.reliability.markov.transient import advance
from planner.reliability.petri.conversion import NetChain
from planner.reliability.petri.net import Net
from planner.results.analysis import Absorption, ChainAnalysis, Interval, NetFigures, State
from planner.scenario.chains import NamedChain, solving
from planner.scenario.models import Markov, Model

MARKINGS_LISTED = 1000
MOST_STATES_FOR_MEAN_TIMES = 25_000
"""Each mean time costs as much as the steady state, and is only a side figure."""

_MOST_STATES_FOR_A_CURVE = 200
_CURVE_POINTS = 60


def analyse_chain(model: Model, body: Markov | Net, at: float | None, since: float) -> ChainAnalysis:
    """At the time `at`, with the mean since `since`; else in the steady state."""
    notes = [*model.notes, "Every time is exponentially distributed. Unavailability is one minus the mean reward."]
    with solving(model.file):
        named = NamedChain.of(body)
        chain = named.chain
        endings = long_run.endings(chain)
        if at is None:
            chances, interval = long_run.steady_state(chain, named.only_ending(endings, model.file)), None
        else:
            chances, interval = _over_time(chain, since, at)
    short, down = chain.loss > 0, chain.loss == 1
    unavailability = min(float(chances @ chain.loss), 1.0)
    if unavailability < RESOLUTION and short[endings[0] if at is None else chain.reachable()].any() and at != 0:
        unavailability = RESOLUTION
        notes.append(f"The unavailability is below {RESOLUTION:g}, the least that is resolved, and is given as that.")
    outages = long_run.entries_per_hour(chain, chances, short)
    to_outage = to_failure = _mean_time(chain, short, "first outage", notes)
    if (short != down).any():
        notes.append("An outage is any stay in states with a reward below 1; a total failure has a reward of 0.")
        to_failure = _mean_time(chain, down, "total failure", notes)
    return ChainAnalysis(
        model=model,
        interval=interval,
        unavailability=unavailability,
        states=_states(named, chances),
        outages_per_hour=outages,
        mean_outage_hours=float(chances[short].sum()) / outages if outages and at is None else None,
        hours_to_outage=to_outage,
        hours_to_total_failure=to_failure,
        absorption=_absorption(named, endings, notes),
        net=_net_figures(body, named.net, chances) if named.net and isinstance(body, Net) else None,
        notes=tuple(notes),
    )


def _over_time(chain: Chain, since: float, at: float) -> tuple[Vector, Interval]:
    end = advance(replace(chain, start=advance(chain, since).chances), at - since)
    mean = end.lost_hours / (at - since) if at > since else float(end.chances @ chain.loss)
    # Most of the change comes early, so the points crowd there.
    times = at * np.linspace(0, 1, _CURVE_POINTS) ** 2 if chain.size <= _MOST_STATES_FOR_A_CURVE and at else ()
    curve = tuple((float(time), float(advance(chain, time).chances @ chain.loss)) for time in times)
    return end.chances, Interval(since, at, min(mean, 1.0), curve)


def _passage(chain: Chain, targets: Mask, event: str, notes: list[str]) -> long_run.Passage | None:
    try:
        return long_run.first_passage(chain, targets)
    except UnsolvedError as error:
        notes.append(f"The mean time to {event} is left out: {error}.")
        return None


def _mean_time(chain: Chain, targets: Mask, event: str, notes: list[str]) -> float | None:
    if np.count_nonzero(~targets) > MOST_STATES_FOR_MEAN_TIMES:
        notes.append(f"The mean time to {event} is left out: over {MOST_STATES_FOR_MEAN_TIMES:,} states come before.")
        return None
    passage = _passage(chain, targets, event, notes)
    return passage.mean_hours if passage else None


def _absorption(named: NamedChain, endings: Sequence[Indices], notes: list[str]) -> Absorption | None:
    final = np.zeros(named.chain.size, dtype=bool)
    final[np.concatenate(endings)] = True
    if not named.chain.start[~final].any() or not (passage := _passage(named.chain, final, "absorption", notes)):
        return None
    chances = [(min(float(passage.entry[states].sum()), 1.0), states) for states in endings]
    likeliest = sorted(chances, key=lambda pair: -pair[0])[:MARKINGS_LISTED]
    return Absorption(passage.mean_hours, {named.describe(states): chance for chance, states in likeliest})


def _states(named: NamedChain, chances: Vector) -> tuple[State, ...]:
    loss = named.chain.loss
    listed = np.lexsort((-chances, -chances * loss))[:MARKINGS_LISTED] if named.net else np.arange(len(chances))
    # The reward was given with few digits, which 1 − loss need not give back.
    return tuple(State(named.name(state), round(1 - float(loss[state]), 15), float(chances[state])) for state in listed)


def _net_figures(net: Net, converted: NetChain, chances: Vector) -> NetFigures:
    firings = zip(net.transitions, (chances @ converted.firing_rates).tolist(), strict=True)
    return NetFigures(
        markings=len(chances),
        mean_tokens=dict(zip(net.places, (chances @ converted.tokens).tolist(), strict=True)),
        firings_per_hour={transition.name: rate for transition, rate in firings if not transition.priority},
    )
