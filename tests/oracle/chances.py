"""Chances that are no fractions, from mpmath at 60 digits."""

from dataclasses import replace
from fractions import Fraction
from functools import cache

import mpmath

from planner.reliability.lifetimes import Lognormal, Weibull

YEAR = 8760
mp = mpmath.mp.clone()
mp.dps = 60


def real(number):
    return mp.mpf(Fraction(number).numerator) / Fraction(number).denominator


def fraction(number):
    return Fraction(mp.nstr(number, 40))


@cache
def failure(reliability, mission):
    """The chance of being down; or of failing at all in a mission."""
    if absent := reliability.start_failure:
        return 1 - (1 - absent) * (1 - failure(replace(reliability, start_failure=0), mission))
    if reliability.probability is not None:
        return reliability.probability
    if mission is None:
        return reliability.mttr / (reliability.mttf + reliability.mttr)
    life = reliability.life or Weibull(1, reliability.mttf)
    return fraction(1 - survival(life, reliability.age + mission) / survival(life, reliability.age))


def survival(life, hours):
    match life:
        case Weibull(shape, scale):
            return mp.exp(-((real(hours) / real(scale)) ** real(shape)))
        case Lognormal(median, sigma):
            return mp.ncdf(-mp.log(real(hours) / real(median)) / real(sigma)) if hours else 1
    return mp.exp(-real(hours) / real(life.mean_hours))


@cache
def data_loss(units, need, mttf, mttr, expected_read_errors):
    """The chance that one shard loses data in a year. State j has j failed units, and the last state is the loss."""
    lost = units - need + 1
    rates = mp.zeros(lost + 1)
    for failed in range(lost):
        failing = (units - failed) / real(mttf)
        unreadable = -mp.expm1(-real(expected_read_errors)) if failed == lost - 2 else 0
        rates[failed, failed + 1] += failing * (1 - unreadable)
        rates[failed, lost] += failing * unreadable
        if failed:
            rates[failed, failed - 1] = failed / real(mttr)
        rates[failed, failed] = -failing - failed / real(mttr)
    return fraction(mp.expm(rates * YEAR)[0, lost])


@cache
def shelf_spares(mean, fill_rate):
    """The fewest S with P(N ≤ S − 1) at least the fill rate, for a Poisson N."""
    spares, covered = 0, 0
    while covered < real(fill_rate):
        covered += mp.exp(-real(mean)) * real(mean) ** spares / mp.factorial(spares)
        spares += 1
    return spares
