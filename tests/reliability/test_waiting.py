"""The few waits that stand for a shelf's whole distribution, against integrals."""

import numpy as np
import pytest
from scipy import integrate, stats

from planner.reliability.waiting import fewest_spares, waits


@pytest.mark.parametrize("on_order", [0.01, 0.3, 3, 33, 400])
@pytest.mark.parametrize("waiting", [0.9, 0.05, 1e-6])
@pytest.mark.parametrize(("share", "redundant"), [(1, 0), (1, 2), (0.03, 1), (0.3, 6)])
def test_the_chance_that_so_many_are_waiting(on_order, waiting, share, redundant):
    spares = fewest_spares(waiting, on_order)

    def short(wait):
        return stats.poisson.sf(redundant, share * on_order * wait)

    density = stats.gamma(spares, scale=1 / on_order).pdf
    exact = integrate.quad(lambda t: density(t) * short(1 - t), 0, 1, points=[0.9, 0.99], epsabs=0, limit=200)[0]
    shares, chances = waits(spares, on_order)
    assert np.dot(chances, short(shares)) == pytest.approx(exact, rel=2e-6, abs=0)


def test_with_no_spare_every_failure_waits_the_whole_lead_time():
    assert [each.tolist() for each in waits(0, 2.5)] == [[1], [1]]
