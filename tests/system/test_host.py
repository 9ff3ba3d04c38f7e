"""The exact check takes nothing from its caller's state, and changes none of it."""

import decimal

import mpmath
import pytest

from planner.readers.load import build
from planner.reliability.groups.digits import arithmetic, exposure
from planner.reliability.lifetimes import Lognormal
from planner.system.evaluate import evaluate
from planner.system.explain import explain
from planner.system.timing.summary import timing

CLASSES = {"x": {"cost": 1234.567, "mttf": "997 h", "mttr": "7 h", "capacity": 1234.5, "pack": 7}}
TIERS = [{"name": name, "hardware": ["x"], "count": 5, "repair_crews": 2} for name in "ab"]
WORN = {"name": "a", "cost": 1.25, "count": 3, "life": {"lognormal": {"median": "987 h", "sigma": 0.7}}}


@pytest.mark.parametrize(
    "data",
    [
        {
            "goal": {"target": "9 nines", "budget": 1234.5},
            "demand": [{"level": 1000 + 17.3 * step, "share": 1} for step in range(300)],
            "measure": "requests",
            "hardware": CLASSES,
            "subsystems": TIERS,
        },
        {"mission": "321 h", "subsystems": [WORN, WORN | {"name": "b", "standby": "cold"}]},
        {"mission": "123 h", "hardware": CLASSES, "subsystems": TIERS},
    ],
)
def test_the_callers_decimal_context_changes_no_result(data):
    def results():
        found = evaluate(scenario)
        return found, explain(found), timing(found), found.availability

    scenario = build(data)
    with decimal.localcontext(prec=2, rounding=decimal.ROUND_UP, traps=[decimal.Inexact, decimal.FloatOperation]):
        strict = results()
    assert strict == results()


def test_mpmaths_own_precision_is_never_set(monkeypatch):
    def refuse(*_):
        pytest.fail("Other threads would compute with this precision")

    for name in ("prec", "dps"):
        usual = getattr(type(mpmath.mp), name)
        guarded = property(
            usual.fget, lambda own, value, usual=usual: (refuse if own is mpmath.mp else usual.fset)(own, value)
        )
        monkeypatch.setattr(type(mpmath.mp), name, guarded)
    with arithmetic(50):
        assert exposure(Lognormal(1000, 1), 1000) == pytest.approx(
            decimal.Decimal(2).ln(), rel=decimal.Decimal("1e-50")
        )
