"""Both engines, plain and with rare states forced, against exact enumeration on random scenarios."""

from fractions import Fraction

import numpy as np
import pytest

from planner.advice.simulate import built
from planner.scenario.types import Credit, Sla
from planner.simulation.proposal import defensive_proposal
from planner.simulation.states import StateSampler
from planner.simulation.tally import tally_of
from planner.simulation.timeline import EXCESS, DowntimeSampler, MissionSampler, PeriodSampler
from tests.oracle.generators import Generator, seeds, shown
from tests.oracle.search import BruteForce

FAMILIES = ["placement", "staggered", "witness", "maintenance", "all sites", "fan out", "support", "ageing"]
FAMILIES += ["starts with wear", "outages"]
LEAST_UNAVAILABILITY = 0.02
"""So that a few samples give a narrow interval."""


def often_down(family, seed):
    generator = Generator(family, seed)
    while True:
        oracle = BruteForce(shown(generator.system()))
        design = generator.rng.choice(oracle.designs())
        if LEAST_UNAVAILABILITY < (exact := float(oracle.unavailability(design))) < 0.9:
            print("design", design)
            return built(oracle.scenario, design), exact


def check(sampler, samples, exact, *, forced, figure=0):
    proposal = defensive_proposal(sampler.choices) if forced else None
    estimate = tally_of(sampler.sample(proposal, samples, np.random.default_rng(0)).values).estimate(figure, 0)
    assert sampler.intact_loss + estimate.mean == pytest.approx(exact, abs=estimate.high - estimate.low + 1e-3 * exact)


@pytest.mark.parametrize("seed", seeds(3))
@pytest.mark.parametrize("family", FAMILIES)
def test_the_mean(family, seed):
    layout, exact = often_down(family, seed)
    check(StateSampler(layout), 20_000, exact, forced=bool(seed % 2))
    sampler = MissionSampler(layout) if layout.mission else DowntimeSampler(layout)
    check(sampler, 8000, exact, forced=True)
    check(sampler, 8000 if layout.mission else 100, exact, forced=False)


@pytest.mark.parametrize("seed", seeds(6))
def test_periods_that_follow_every_shard_have_the_mean_that_one_request_sees(seed):
    layout, exact = often_down("fan out", seed)
    sampler = PeriodSampler(layout, Sla((Credit(Fraction(1, 2), Fraction(1)),), period=Fraction(20)))
    sampler._counted = sampler._workloads  # An SLA forgives idle intervals, which the mean does not.
    check(sampler, 3000, exact, forced=bool(seed % 2), figure=EXCESS)
