"""One batch from a sampler, which is much quicker than a whole simulation with its pilots."""

import numpy as np

from planner.advice.simulate import built
from planner.simulation.proposal import defensive_proposal
from planner.simulation.timeline import DowntimeSampler
from planner.system.evaluate import given_design


def downtime(scenario, runs, *, forced=False):
    """The unavailability by simulation through time."""
    sampler = DowntimeSampler(built(scenario, given_design(scenario)))
    proposal = defensive_proposal(sampler.choices) if forced else None
    return sampler.intact_loss + sampler.sample(proposal, runs, np.random.default_rng(0)).values.mean()
