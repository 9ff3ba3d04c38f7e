import itertools
import math
from fractions import Fraction

import pytest

from planner.readers.models.read import read_model
from planner.readers.models.unit import unit_probability
from planner.scenario.errors import InputError, UnsupportedError

CHANCES = {"a": Fraction(1, 10), "b": Fraction(1, 5), "c": Fraction(3, 10)}
ABC = '<basic-event name="a"/><event name="b"/><event name="c" type="basic-event"/>'
TIME = "<system-mission-time/>"


def floats(*values):
    return "".join(f'<float value="{value}"/>' for value in values)


def event(name, expression):
    return f'<define-basic-event name="{name}">{expression}</define-basic-event>'


@pytest.fixture
def tree(tmp_path):
    def write(formula='<event name="x"/>', more="", prologue=""):
        events = "".join(event(name, floats(float(chance))) for name, chance in CHANCES.items())
        gate = f'<define-gate name="top"><label>The top</label>{formula}</define-gate>'
        body = f'<define-fault-tree name="t">\n{gate}\n{more}</define-fault-tree><model-data>{events}</model-data>'
        (tmp_path / "tree.xml").write_text(f"{prologue}<opsa-mef>\n{body}</opsa-mef>")
        return tmp_path / "tree.xml"

    return write


@pytest.mark.parametrize(
    ("formula", "truth"),
    [
        (f"<and>{ABC}</and>", lambda a, b, c: a and b and c),
        (f"<or>{ABC}</or>", lambda a, b, c: a or b or c),
        (f"<xor>{ABC}</xor>", lambda a, b, c: a ^ b ^ c),
        (f"<nand>{ABC}</nand>", lambda a, b, c: not (a and b and c)),
        (f"<nor>{ABC}</nor>", lambda a, b, c: not (a or b or c)),
        (f"<iff>{ABC}</iff>", lambda a, b, c: (a == b) == c),
        ('<iff><event name="a"/><event name="b"/></iff>', lambda a, b, c: a == b),
        ('<imply><event name="a"/><event name="b"/></imply>', lambda a, b, c: b or not a),
        (f'<atleast min="2">{ABC}</atleast>', lambda a, b, c: a + b + c >= 2),
        (f'<cardinality min="1" max="2">{ABC}</cardinality>', lambda a, b, c: 1 <= a + b + c <= 2),
        (f'<cardinality min="0" max="1">{ABC}</cardinality>', lambda a, b, c: a + b + c <= 1),
        ('<and><constant value="true"/><not><event name="c"/></not></and>', lambda a, b, c: not c),
        ('<constant value="true"/>', lambda a, b, c: True),
    ],
)
def test_every_connective(tree, formula, truth):
    expected = sum(
        math.prod(chance if occurs else 1 - chance for chance, occurs in zip(CHANCES.values(), row, strict=True))
        for row in itertools.product([False, True], repeat=3)
        if truth(*row)
    )
    assert unit_probability(tree(formula), None) == expected


@pytest.mark.parametrize(("value", "chance"), [("", "1/10"), ('<constant value="true"/>', "1")])
def test_a_house_event_is_false_unless_set(tree, value, chance):
    houses = f'<define-house-event name="h">{value}</define-house-event><define-house-event name="unused"/>'
    assert unit_probability(tree('<or><house-event name="h"/><event name="a"/></or>', houses), None) == Fraction(chance)


def test_private_names_stay_inside_their_component(tree):
    gate = '<define-gate name="g" role="public"><event name="a"/></define-gate>'
    part = f'<define-component name="p" role="private">{gate}{event("a", floats(0.5))}</define-component>'
    assert unit_probability(tree('<and><gate name="g"/><event name="a"/></and>', part), None) == Fraction(1, 20)
    same = '<and><gate name="g"/><event name="p.a"/><event name="t.p.a"/></and>'
    assert unit_probability(tree(same, part), None) == Fraction(1, 2)


@pytest.mark.parametrize(
    ("expression", "hours", "chance"),
    [
        (f"<exponential>{floats('1e-22')}{TIME}</exponential>", 100, 1e-20),
        (f"<exponential>{floats(0.01, 50)}</exponential>", None, 1 - math.exp(-0.5)),
        (f"<GLM>{floats(0.5, 0.01, 0.09)}{TIME}</GLM>", 10, 0.1 + 0.4 / math.e),
        (f"<GLM>{floats(0.5, 0.01, 0.09)}{TIME}</GLM>", None, 0.1),
        (f"<Weibull>{floats(100, 2, 10)}{TIME}</Weibull>", 60, 1 - math.exp(-0.25)),
        (f"<sub>{floats(1)}<exp><mul><neg>{floats(0.01)}</neg>{TIME}</mul></exp></sub>", 50, 1 - math.exp(-0.5)),
        (f'<div><int value="1"/><pow>{floats(2, 3)}</pow>{floats(2)}</div>', None, 1 / 16),
        (f"<lognormal-deviate>{floats(0.002, 3, 0.95)}</lognormal-deviate>", None, 0.002),
        (f"<beta-deviate>{floats(1, 99)}</beta-deviate>", None, 0.01),
    ],
)
def test_expressions(tree, expression, hours, chance):
    body = read_model(tree(more=event("x", expression)), hours and Fraction(hours)).body
    assert float(body.tree.events["x"]) == pytest.approx(chance, rel=1e-12, abs=0)


def test_only_events_that_last_can_stand_for_a_mission(tree):
    ageing = f"<exponential>{floats(0.01)}{TIME}</exponential>"
    assert unit_probability(tree(more=event("x", ageing)), Fraction(50)) == pytest.approx(1 - math.exp(-0.5))
    with pytest.raises(UnsupportedError):
        unit_probability(tree(more=event("x", f"<sub>{floats(1)}{ageing}</sub>")), Fraction(50))


def test_the_last_definition_counts_and_draws_a_warning(tree):
    model = read_model(tree(more=event("x", floats(0.5)) + event("x", floats(0.25))))
    assert model.body.tree.events == {"x": 0.25}
    assert "already defined" in model.warnings[0]


def test_one_of_several_top_events_is_chosen(tree):
    path = tree('<event name="a"/>', '<define-gate name="other"><event name="b"/></define-gate>')
    assert list(read_model(path, top="other").body.tree.events) == ["b"]
    with pytest.raises(InputError, match="several top events: top, other"):
        read_model(path)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({}, "line 3: <event>: 'x' is not defined"),
        ({"formula": '<gate name="a"/>'}, "'a' is a basic-event"),
        ({"formula": '<gate name="top"/>'}, "depends on itself"),
        ({"formula": f"<atleast>{ABC}</atleast>"}, "no attribute min"),
        ({"formula": f'<atleast min="4">{ABC}</atleast>'}, "at least 4 of 3"),
        ({"formula": f"<pand>{ABC}</pand>"}, "<pand>: this element is not supported"),
        ({"formula": "<and/>"}, "has 0 arguments"),
        ({"formula": "<and>"}, "line 3: not valid XML"),
        ({"formula": "<not>" * 200 + "</not>" * 200}, "nesting is past the limit"),
        ({"more": '<define-CCF-group name="c" model="beta-factor"/>'}, "line 4: <define-CCF-group>: .* not supported"),
        ({"more": '<include file="other.xml"/>'}, "<include>: .* not supported"),
        ({"more": event("x", "")}, "has 0 values"),
        ({"more": event("x", floats(1.5))}, "'x' is 1.5"),
        ({"more": event("x", floats("0,5"))}, "not a number"),
        ({"more": event("x", f"<div>{floats(1, 0)}</div>")}, "no finite value"),
        ({"more": event("x", "<periodic-test/>")}, "<periodic-test>: .* not supported"),
        ({"more": event("x", f"<exponential>{floats(1)}{TIME}</exponential>")}, "--at"),
        ({"prologue": '<!DOCTYPE opsa-mef [<!ENTITY many "words">]>'}, "entities such as 'many' are not expanded"),
        ({"prologue": '<!DOCTYPE opsa-mef [<!ENTITY part SYSTEM "part.xml">]>'}, "not expanded"),
        ({"prologue": '<!DOCTYPE opsa-mef SYSTEM "mef.dtd">', "formula": '<event name="a&n;"/>'}, "not expanded"),
    ],
)
def test_faults_are_named(tree, parts, message):
    with pytest.raises(InputError, match=message):
        read_model(tree(**parts))


@pytest.mark.parametrize(
    ("attributes", "value", "message"),
    [("", '<parameter name="p"/>', "depends on itself"), ('unit="fit"', floats(0.1), "unit 'fit' is not supported")],
)
def test_faults_of_parameters(tree, attributes, value, message):
    parameter = f'<define-parameter name="p" {attributes}>{value}</define-parameter>'
    with pytest.raises(InputError, match=message):
        read_model(tree(more=parameter + event("x", '<parameter name="p"/>')))


def test_a_lognormal_by_its_logarithm_is_taken_at_its_mean(tree):
    path = tree(more=event("x", f"<lognormal-deviate>{floats(-7, 0.5)}</lognormal-deviate>"))
    assert unit_probability(path, None) == pytest.approx(math.exp(-7 + 0.125))


def test_a_unit_on_the_mission_time_and_spaces_around_attributes(tree):
    repaired = f'<GLM>{floats(0, " 1e-4 ", 0.1)}<system-mission-time unit=" hours "/></GLM>'
    more = event("x", repaired).replace('name="x"', 'name=" x " role=" public "')
    assert unit_probability(tree('<event name="x" type=" basic-event "/>', more), None) == pytest.approx(1 / 1001)
    with pytest.raises(InputError, match="'years' is not supported"):
        unit_probability(tree(more=more.replace("hours", "years")), None)
