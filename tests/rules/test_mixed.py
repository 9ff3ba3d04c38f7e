"""Mixed classes that are repaired during a mission, against a chain over every single unit."""

from itertools import product

import mpmath
import pytest

import planner
from planner.system.timing.summary import timing

HOURS = 8760
CLASSES = {"x": (20_000, 48, 100), "y": (50_000, 100, 130)}


def scenario(subsystem, correlation=0, **goal):
    hardware = {
        name: {"cost": cost, "mttf": f"{mttf} h", "mttr": f"{mttr} h", "correlation": correlation}
        for name, (mttf, mttr, cost) in CLASSES.items()
    }
    vault = {"name": "vault", "hardware": list(CLASSES), "mix": True, **subsystem}
    return planner.build({"mission": f"{HOURS} h", "goal": goal, "hardware": hardware, "subsystems": [vault]})


def generator(parts, need):
    """Among the states that are up. A part is (class, the units that it stands for)."""
    up = [
        s for s in product((1, 0), repeat=len(parts)) if sum(n * w for (_, n), w in zip(parts, s, strict=True)) >= need
    ]
    rates = mpmath.zeros(len(up))
    for row, state in enumerate(up):
        for at, (name, _) in enumerate(parts):
            rate = mpmath.mpf(1) / CLASSES[name][0 if state[at] else 1]
            rates[row, row] -= rate
            if (after := (*state[:at], 1 - state[at], *state[at + 1 :])) in up:
                rates[row, up.index(after)] += rate
    return rates


def loss(parts, need):
    with mpmath.workdps(40):
        return float(1 - sum(mpmath.expm(generator(parts, need) * HOURS)[0, :]))


def test_loss_and_mean_time():
    parts = [("x", 1)] * 2 + [("y", 1)] * 2
    evaluation = planner.evaluate(scenario({"need": 2, "count": {"x": 2, "y": 2}}))
    assert evaluation.unavailability == pytest.approx(loss(parts, 2), rel=1e-10)
    (durability,) = timing(evaluation).durability
    with mpmath.workdps(40):
        assert durability.group_mttdl_hours == pytest.approx(float(-sum((generator(parts, 2) ** -1)[0, :])), rel=1e-9)


def test_a_correlated_class_fails_as_one():
    apart = {name: [(name, 1)] * 2 for name in CLASSES}
    expected = sum(
        (0.1 if x else 0.9)
        * (0.1 if y else 0.9)
        * loss(([("x", 2)] if x else apart["x"]) + ([("y", 2)] if y else apart["y"]), 2)
        for x, y in product((False, True), repeat=2)
    )
    evaluation = planner.evaluate(scenario({"need": 2, "count": {"x": 2, "y": 2}}, correlation=0.1))
    assert evaluation.unavailability == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(("correlation", "nines"), [(0, 4), (0, 8), (0.01, 6)])
def test_the_plan_is_the_cheapest_mix(correlation, nines):
    mixes = [{"x": x, "y": y} for x, y in product(range(7), repeat=2) if x + y >= 2]
    designs = [planner.evaluate(scenario({"need": 2, "count": mix}, correlation)) for mix in mixes]
    cheapest = min(design.cost for design in designs if design.unavailability <= 10**-nines)
    found = planner.plan(scenario({"need": 2}, correlation, target=f"{nines} nines"))
    assert (found.status, found.evaluation.cost) == ("optimal", cheapest)
