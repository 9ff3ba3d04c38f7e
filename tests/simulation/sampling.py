"""One batch from a sampler, which is much quicker than a whole simulation with its pilots."""

import numpy as np

from planner.advice.simulate import built
from planner.simulation.timeline import DowntimeSampler
from planner.system.evaluate import given_design


def downtime(scenario, runs):
    """The unavailability by plain simulation through time."""
    sampler = DowntimeSampler(built(scenario, given_design(scenario)))
    return sampler.intact_loss + sampler.sample(None, runs, np.random.default_rng(0)).values.mean()
