"""Copies take turns at maintenance."""

import pytest

import planner

DOWN, OUT = 8 / (8 + 30 * 8760), 8 / 8760


def sides(families, gate):
    side = {
        "cost": 1,
        "mttf": "30 years",
        "mttr": "8 h",
        "count": 1,
        "maintenance": {"every": "1 year", "takes": "8 h"},
    }
    parts = [
        each for at in range(families) for each in (side | {"name": f"a{at}"}, {"name": f"b{at}", "same_as": f"a{at}"})
    ]
    structure = {"all": [{gate: [f"a{at}", f"b{at}"]} for at in range(families)]}
    return planner.evaluate(planner.build({"structure": structure, "subsystems": parts}))


@pytest.mark.parametrize(
    ("gate", "expected"),
    [("any", DOWN**2 * (1 - 2 * OUT) + 2 * OUT * DOWN), ("all", 1 - (1 - 2 * OUT) * (1 - DOWN) ** 2)],
)
def test_two_sides_are_never_out_together(gate, expected):
    assert sides(1, gate).unavailability == pytest.approx(expected, rel=1e-9)
    assert sides(3, gate).unavailability == pytest.approx(1 - (1 - expected) ** 3, rel=1e-7)


@pytest.mark.parametrize("gate", ["any", "all"])
def test_past_the_limit_on_states_the_figure_is_safe_and_says_so(gate):
    one, many = sides(1, gate), sides(12, gate)
    assert many.unavailability >= (1 - (1 - one.unavailability) ** 12) * (1 - 1e-7)
    assert "too many to follow" in " ".join(many.approximations)


def test_the_rounds_of_all_copies_must_fit_into_one_period():
    side = {"name": "a", "cost": 1, "availability": "99%", "count": 3, "maintenance": {"every": "5 h", "takes": "1 h"}}
    with pytest.raises(planner.InputError, match="2 copies take turns"):
        planner.build({"subsystems": [side, {"name": "b", "same_as": "a"}]})
