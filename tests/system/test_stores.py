"""Durability, against the chain in high precision and against figures worked out by hand."""

import math
from fractions import Fraction

import mpmath
import pytest

from planner.readers.load import build
from planner.reliability.groups.group import Group
from planner.reliability.groups.loss import loss_within, mean_time_to_unreadable_loss
from planner.rules.durability import loss_floor, loss_per_year
from planner.scenario.deployment import Deployment
from planner.system.evaluate import evaluate
from planner.system.timing.summary import timing

VAULT = {"name": "vault", "cost": 280, "afr": "1%", "mttr": "4 d", "need": 17, "count": 20, "shards": 8}


def evaluated(keys, **top):
    return evaluate(build({"subsystems": [VAULT | keys], **top}))


@pytest.mark.parametrize("unreadable", [0.0, 0.3])
@pytest.mark.parametrize(("spares", "mttr", "crews"), [(1, 100, None), (3, 100, 1), (9, 0.01, None), (4, 9000, None)])
def test_the_chain_keeps_its_digits(spares, mttr, crews, unreadable):
    group, mp = Group(10 + spares, 10, Fraction(10**6), Fraction(mttr), crews=crews), mpmath.MPContext()
    mp.dps = 150
    rates = mp.zeros(spares + 1)
    for failed in range(spares + 1):
        birth, death = mp.mpf(10 + spares - failed) / 10**6, min(failed, crews or failed) / mp.mpf(mttr)
        rates[failed, failed] = -birth - death
        if failed:
            rates[failed, failed - 1] = death
        if failed < spares:
            rates[failed, failed + 1] = birth * (1 - mp.mpf(unreadable) * (failed == spares - 1))
    loss, mean = 1 - sum(mp.expm(rates * 8760)[0, :]), mp.lu_solve(-rates, mp.ones(spares + 1, 1))[0]
    found = loss_within(group, unreadable, 8760), mean_time_to_unreadable_loss(group, unreadable)
    assert found == pytest.approx((float(loss), float(mean)), rel=1e-10, abs=0)


def test_seventeen_and_three():
    found = evaluated({"afr": "0.405%", "mttr": "6.5 d", "shards": 1, "durability": "11 nines"})
    assert found.subsystems[0].loss_per_year == pytest.approx(2.843e-11, rel=5e-3)
    assert "`durability` of vault is missed" in found.shortfalls[0]


def test_what_a_store_holds_and_that_usual_read_errors_are_assumed():
    keys = {"capacity": "16 TB", "demand": "2 PB", "durability": "5 nines"}
    found = [evaluated(keys | more) for more in ({}, {"read_errors": 1e-15}, {"read_errors": 0})]
    store, read, flawless = (each.subsystems[0].store for each in found)
    assert (store.usable_bytes, store.raw_bytes) == (8 * 17 * 16e12, 8 * 20 * 16e12)
    assert store.loss_per_year == read.loss_per_year > 100 * flawless.loss_per_year
    assert ["1e-15" in " ".join(each.approximations) for each in found] == [True, False, False]


def test_a_store_that_cannot_hold_its_data_misses_its_durability():
    assert not evaluated({"capacity": "16 TB", "demand": "3 PB", "durability": "5 nines"}).meets_goal


def test_common_causes_set_the_floor_and_the_mean_time_to_loss():
    found = evaluated({"correlation": "0.1%"}, mission="1 year")
    (store,), (subsystem,) = timing(found).durability, found.scenario.subsystems
    assert 8760 / store.store_mttdl_hours == pytest.approx(store.store_loss, rel=0.01)
    floor = loss_floor(subsystem, subsystem.hardware[0])
    assert floor <= loss_per_year(found.scenario, subsystem, Deployment((60,))) == pytest.approx(floor)


def test_a_zone_that_is_repaired_loses_no_data():
    zoned = evaluated({"spread": 1}, mission="1 year", zones={"count": 1, "mttf": "1 year", "mttr": "1 h"})
    assert zoned.unavailability == pytest.approx(1 - math.exp(-1), rel=1e-6)
    assert timing(zoned).durability == timing(evaluated({}, mission="1 year")).durability
