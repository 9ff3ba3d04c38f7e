"""A shelf that runs out: figures against integrals, and plans against trying every count and every shelf."""

import math
from itertools import product

import pytest
from scipy import integrate, stats

import planner

PUMP = {"cost": 500, "mttf": "2000 h", "repair": {"fixed": "4 h"}, "lead_time": "300 h"}


def unavailability(spares, groups):
    """Of (need, count, shards) in series, on one shelf of pumps."""
    rate = sum(count * shards for _, count, shards in groups) / 2000

    def short(wait):
        works = 2000 / 2004 * math.exp(-wait / 2000)
        return 1 - math.prod(stats.binom.sf(need - 1, count, works) ** shards for need, count, shards in groups)

    if not spares:
        return short(300)
    elapsed = stats.gamma(spares, scale=1 / rate)
    return (
        elapsed.sf(300) * short(0)
        + integrate.fixed_quad(lambda t: elapsed.pdf(t) * [*map(short, 300 - t)], 0, 300, n=12)[0]
    )


def scenario(shelf, subsystems, **top):
    parts = [{"name": f"s{at}", "hardware": "pump", **each} for at, each in enumerate(subsystems)]
    return planner.build({"hardware": {"pump": PUMP | {"shelf": shelf}}, "subsystems": parts, **top})


@pytest.mark.parametrize("spares", [0, 1, 3])
@pytest.mark.parametrize("groups", [[(1, 1, 8)], [(4, 5, 1), (1, 2, 3)]])
def test_the_figure(spares, groups):
    parts = [{"need": need, "count": count, "shards": shards} for need, count, shards in groups]
    found = planner.evaluate(scenario({"count": spares}, parts))
    assert found.unavailability == pytest.approx(unavailability(spares, groups), rel=1e-6)
    assert found.order[0].shelf == spares


@pytest.mark.parametrize("needs", [[3], [2, 1]], ids=["private", "shared"])
def test_spares_are_weighed_against_redundancy(needs):
    found = planner.plan(scenario("auto", [{"need": need} for need in needs], goal={"target": "99.98%"}))
    designs = product(range(6), *(range(need, need + 3) for need in needs))
    units = next(
        sum(each)
        for each in sorted(designs, key=sum)
        if unavailability(each[0], [(need, count, 1) for need, count in zip(needs, each[1:], strict=True)]) <= 2e-4
    )
    assert (found.status, found.evaluation.cost) == ("optimal", 500 * units)


def test_a_fill_rate_is_the_least_that_is_bought():
    loose, tight = (
        planner.plan(scenario("95%", [{"count": 1}], goal={"target": t})).evaluation for t in ("90%", "99.79%")
    )
    assert (loose.order[0].shelf, tight.order[0].shelf) == (2, 3)


def test_evaluate_leaves_no_shelf_to_a_plan():
    with pytest.raises(planner.InputError, match="count: 3"):
        planner.evaluate(scenario("auto", [{"count": 2}]))


def test_the_wait_is_a_cause_of_downtime_and_of_lost_data():
    store = {"need": 2, "count": 4, "durability": "50%"}
    empty, full = (planner.evaluate(scenario({"count": spares}, [store])) for spares in (0, 30))
    as_slow = planner.evaluate(
        planner.build({"subsystems": [store | {"name": "s", "cost": 1, "mttf": "2000 h", "mttr": "304 h"}]})
    )
    assert (
        empty.subsystems[0].loss_per_year
        >= as_slow.subsystems[0].loss_per_year
        > 100 * full.subsystems[0].loss_per_year
    )
    assert "empty shelf" in planner.render(empty).lower()


def test_a_guess_at_the_rate_of_failure_moves_the_wait_too():
    pump = PUMP | {"mttf": {"low": "1000 h", "high": "4000 h"}, "shelf": {"count": 2}}
    found = planner.evaluate(planner.build({"subsystems": [pump | {"name": "s", "count": 1, "shards": 8}]}))
    worst = planner.evaluate(
        planner.build({"subsystems": [pump | {"name": "s", "count": 1, "shards": 8, "mttf": "1000 h"}]})
    )
    assert found.unavailability_range[1] == pytest.approx(worst.unavailability, rel=0.02)


def test_a_shared_shelf_over_years():
    data = scenario("auto", [{"need": 2, "max": 4}, {"max": 3}], goal={"target": "99.98%"}, schedule={"years": 2})
    once = planner.plan(scenario("auto", [{"need": 2, "max": 4}, {"max": 3}], goal={"target": "99.98%"}))
    found = planner.schedule(data)
    assert (found.status, found.cost) == ("optimal", once.evaluation.cost)
