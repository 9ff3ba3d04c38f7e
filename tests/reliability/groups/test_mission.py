import math
import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from scipy import stats

from planner.reliability.groups.curves import outage_by
from planner.reliability.groups.digits import PRECISE
from planner.reliability.groups.group import Group
from planner.reliability.groups.mission import NoExactMethodError, mean_time_to_loss, mission_failure
from planner.reliability.lifetimes import Lognormal, Weibull

YEAR = Fraction(8760)


def absorbed(group, hours):
    """The chain as it is defined, with each failed take-over a jump to the state of loss."""
    lost = group.spares + 1
    rates = mpmath.zeros(lost + 1)
    for failed in range(lost):
        serving, waiting = group.serving / group.mttf, (group.spares - failed) * group.standby / group.mttf
        rates[failed, failed + 1] += mpmath.mpf(1) * (serving * (1 - group.switch_failure) + waiting)
        rates[failed, lost] += mpmath.mpf(1) * (serving * group.switch_failure)
        if failed and group.mttr:
            rates[failed, failed - 1] = mpmath.mpf(1) * (min(failed, group.crews or failed) / group.mttr)
        rates[failed, failed] = -sum(rates[failed, :])
    return mpmath.expm(rates * hours)[0, lost]


@pytest.mark.parametrize("seed", range(24))
def test_agrees_with_a_high_precision_chain_at_any_stiffness(seed):
    rng = random.Random(seed)
    serving = rng.choice([1, 3, 17, 2000])
    group = Group(
        units=serving + rng.randrange(6),
        serving=serving,
        mttf=Fraction(10 ** rng.randrange(4, 10)),
        mttr=rng.choice([None, Fraction(1, 3600), Fraction(4), Fraction(156)]),
        standby=rng.choice([Fraction(0), Fraction(1, 5), Fraction(1)]),
        crews=rng.choice([None, 1, 2]),
        switch_failure=rng.choice([Fraction(0), Fraction(0), Fraction(1, 1000)]),
    )
    with mpmath.workdps(150):
        expected = absorbed(group, 8760)
        assert abs(mpmath.mpf(str(mission_failure(group, YEAR))) / expected - 1) < 1e-13
        assert abs(mpmath.mpf(str(mission_failure(group, YEAR, PRECISE))) / expected - 1) < 1e-49
    assert outage_by(group, np.array([0.3, 8760]))[1] == pytest.approx(float(expected), rel=1e-6, abs=0)


@pytest.mark.parametrize("spares", [30, 60])
def test_keeps_its_digits_at_hundreds_of_nines(spares):
    group = Group(17 + spares, 17, Fraction(2 * 10**6), Fraction(156))
    # Once the start is forgotten, loss comes at the rate 1 / MTTDL, after a delay of MTTR × the harmonic number.
    delay = 156 * sum(1 / failed for failed in range(1, spares + 1))
    quick = float(mission_failure(group, YEAR))
    assert quick == pytest.approx((8760 - delay) / mean_time_to_loss(group), rel=1e-3, abs=0)
    assert quick == pytest.approx(float(mission_failure(group, YEAR, PRECISE)), rel=1e-12, abs=0)


def test_what_is_below_any_float_is_found_without_a_matrix():
    failure = mission_failure(Group(5017, 17, Fraction(2 * 10**6), Fraction(156)), YEAR)
    assert failure > 0
    assert float(failure) == 0


def test_mean_time_to_loss_of_a_mirror():
    failing, repairing = 1e-6, 1 / 24
    expected = (3 * failing + repairing) / (2 * failing**2)
    assert mean_time_to_loss(Group(2, 1, Fraction(10**6), Fraction(24))) == pytest.approx(expected, rel=1e-14)


def test_thousands_of_cold_spares_are_poisson():
    group = Group(4500, 2000, YEAR, standby=Fraction(0))
    assert float(mission_failure(group, YEAR)) == pytest.approx(stats.poisson.sf(2500, 2000), rel=1e-10, abs=0)


@pytest.mark.parametrize("life", [Weibull(2.5, 1000), Lognormal(900, 0.5)])
def test_hot_spares_with_a_switch_work_for_any_life(life):
    group = Group(5, 3, Fraction(life.mean), life=life, switch_failure=Fraction(1, 10))
    failed = stats.binom(5, life.failure(500)).pmf
    survival = failed(0) + failed(1) * (1 - 0.1 * 3 / 5) + failed(2) * (1 - 0.1 * 3 / 5) * (1 - 0.1 * 3 / 4)
    assert float(mission_failure(group, 500)) == pytest.approx(1 - survival, rel=1e-12)


def test_a_fail_over_time_makes_spares_useless():
    life = Weibull(2, 1000)
    group = Group(9, 3, Fraction(life.mean), Fraction(1), life, failover_time=Fraction(1, 60))
    assert float(mission_failure(group, 100)) == pytest.approx(-math.expm1(-0.03), rel=1e-14)


def test_warm_spares_that_age_are_refused():
    with pytest.raises(NoExactMethodError):
        mission_failure(Group(2, 1, Fraction(900), life=Weibull(2, 1000), standby=Fraction(1, 2)), 100)
