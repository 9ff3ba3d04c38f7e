"""The stochastic layer of an Open-PSA file, as point values in decimal arithmetic."""

import operator
import re
from collections.abc import Callable
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import reduce

from planner.readers.models.drafts import TIME_REMEDY, TreeDraft
from planner.readers.models.open_psa_names import Definition, Definitions, content
from planner.readers.models.xml_syntax import Element
from planner.reliability.fault_tree.events import PRECISE, repairable, weibull
from planner.scenario.nearest import quoted

MOST_DEPTH = 150
"""Of an expression, counted through the parameters that it refers to."""

_ZERO = Decimal(0)
_TIME = "system-mission-time"
_NUMERAL = re.compile(r"[-+]?(?:[0-9]{1,60}\.?[0-9]{0,200}|\.[0-9]{1,200})(?:[eE][-+]?[0-9]{1,3})?")
_HOURLY_UNITS = ("bool", "int", "float", "hours", "hours-1", "demands")
_ONE_OR_MORE = 0

_FUNCTIONS: dict[str, tuple[int, Callable[..., Decimal]]] = {
    "neg": (1, operator.neg),
    "add": (_ONE_OR_MORE, lambda *terms: sum(terms, _ZERO)),
    "sub": (_ONE_OR_MORE, lambda *terms: reduce(operator.sub, terms)),
    "mul": (_ONE_OR_MORE, lambda *terms: reduce(operator.mul, terms)),
    "div": (_ONE_OR_MORE, lambda *terms: reduce(operator.truediv, terms)),
    "abs": (1, abs),
    "exp": (1, Decimal.exp),
    "log": (1, Decimal.ln),
    "log10": (1, Decimal.log10),
    "pow": (2, operator.pow),
    "sqrt": (1, Decimal.sqrt),
    "min": (_ONE_OR_MORE, lambda *terms: min(terms)),
    "max": (_ONE_OR_MORE, lambda *terms: max(terms)),
    "mean": (_ONE_OR_MORE, lambda *terms: sum(terms, _ZERO) / len(terms)),
    "exponential": (2, lambda rate, hours: repairable(_ZERO, rate, _ZERO, hours)),
    "GLM": (4, repairable),
    "Weibull": (4, weibull),
    "uniform-deviate": (2, lambda low, high: (low + high) / 2),
    "normal-deviate": (2, lambda mean, _deviation: mean),
    "lognormal-deviate": (3, lambda mean, _error_factor, _level: mean),
    "gamma-deviate": (2, operator.mul),
    "beta-deviate": (2, lambda alpha, beta: alpha / (alpha + beta)),
}
_BY_LOGARITHM = (2, lambda mu, sigma: (mu + sigma * sigma / 2).exp())
"""The other form of a lognormal: the mean and the standard deviation of its logarithm."""
_LIFETIMES = ("exponential", "GLM", "Weibull")
_LEAVES = ("float", "int", "bool", "parameter", _TIME)


class _RefusedError(Exception):
    """The fault is among the findings, and the expression has no value."""


class Expressions:
    def __init__(self, definitions: Definitions, hours: Fraction | None, draft: TreeDraft) -> None:
        self._definitions = definitions
        self._hours = None if hours is None else PRECISE.divide(hours.numerator, hours.denominator)
        self._draft = draft
        self._parameters: dict[str, Decimal | None] = {}
        self._open: set[str] = set()
        self._asked_for_time = False

    def probability(self, event: Definition) -> Decimal:
        """Zero once a fault has been reported."""
        try:
            with localcontext(PRECISE):
                chance = self._defined_value(event, 0)
            if not 0 <= chance <= 1:
                raise self._refusal(event.element, f"{quoted(event.name)} is {chance:.6g}", "Give it 0 to 1")
        except _RefusedError:
            return _ZERO
        return chance

    def _refusal(self, element: Element, problem: str, remedy: str = "") -> _RefusedError:
        self._definitions.refuse(element, problem, remedy)
        return _RefusedError()

    def _defined_value(self, owner: Definition, depth: int) -> Decimal:
        expressions = content(owner.element)
        if len(expressions) != 1:
            problem = f"{quoted(owner.name)} has {len(expressions)} values"
            raise self._refusal(owner.element, problem, 'Give it one, such as <float value="0.001"/>')
        self._check_unit(owner.element)
        return self._value(expressions[0], owner, depth)

    def _check_unit(self, element: Element) -> None:
        if (unit := element.attributes.get("unit", "float")) not in _HOURLY_UNITS:
            raise self._refusal(
                element,
                f"the unit {quoted(unit)} is not supported",
                "Convert the values in it to hours or hours-1, and only then change the unit",
            )

    def _check_leaf(self, element: Element) -> None:
        required = {"parameter": ["name"], _TIME: []}.get(element.tag, ["value"])
        if not self._definitions.check(element, required, [] if required == ["value"] else ["unit"]):
            raise _RefusedError
        self._check_unit(element)

    def _value(self, element: Element, owner: Definition, depth: int) -> Decimal:
        if depth > MOST_DEPTH:
            raise self._refusal(element, f"nesting is past the limit of {MOST_DEPTH} levels", "Flatten it")
        if element.tag in _FUNCTIONS:
            return self._call(element, owner, depth)
        if element.tag not in _LEAVES:
            self._definitions.refuse_unsupported(element, [*_LEAVES, *_FUNCTIONS])
            raise _RefusedError
        self._check_leaf(element)
        if element.tag == "parameter":
            return self._parameter(element, owner, depth)
        if element.tag == _TIME:
            self._draft.lasting = False
            return self._time(element, owner)
        if element.tag == "bool":
            return Decimal(self._definitions.truth(element))
        if not _NUMERAL.fullmatch(text := element.attributes["value"]):
            raise self._refusal(element, f"{quoted(text)} is not a number", "Write it like 0.001 or 1e-3")
        return Decimal(text)

    def _call(self, element: Element, owner: Definition, depth: int) -> Decimal:
        self._definitions.check(element)
        count, function = _FUNCTIONS[element.tag]
        children = element.children
        if element.tag == "lognormal-deviate" and len(children) == 2:
            count, function = _BY_LOGARITHM
        if not children or count not in (_ONE_OR_MORE, len(children)):
            raise self._refusal(element, f"has {len(children)} arguments", f"Give it {count or 'at least one'}")
        ageing = element.tag in _LIFETIMES and children[-1].tag == _TIME
        given = children[:-1] if ageing else children
        arguments: list[Decimal | None] = [self._value(child, owner, depth + 1) for child in given]
        if ageing:
            self._check_leaf(children[-1])
            repaired = element.tag == "GLM" and bool(arguments[2])
            self._draft.lasting &= depth == 0 and not repaired
            arguments.append(None if repaired and self._hours is None else self._time(children[-1], owner))
        if element.tag.endswith("-deviate"):
            self._draft.findings.notes.append("Each uncertain value (a random deviate) is taken at its mean.")
        try:
            result = function(*arguments)
        except ArithmeticError:
            result = Decimal("nan")
        if not result.is_finite():
            raise self._refusal(element, "has no finite value for these arguments", "Check them")
        return result

    def _parameter(self, reference: Element, owner: Definition, depth: int) -> Decimal:
        parameter = self._definitions.find(reference, owner.scope)
        if parameter is None:
            raise _RefusedError
        if parameter.name in self._open:
            raise self._refusal(reference, f"{quoted(parameter.name)} depends on itself", "Break the loop")
        if parameter.name not in self._parameters:
            self._parameters[parameter.name] = None
            self._open.add(parameter.name)
            try:
                self._parameters[parameter.name] = self._defined_value(parameter, depth + 1)
            finally:
                self._open.remove(parameter.name)
        if (value := self._parameters[parameter.name]) is None:
            raise _RefusedError
        return value

    def _time(self, element: Element, owner: Definition) -> Decimal:
        self._draft.timed = True
        if self._hours is not None:
            return self._hours
        if not self._asked_for_time:
            self._asked_for_time = True
            self._definitions.refuse(element, f"{quoted(owner.name)} depends on the time", TIME_REMEDY)
        raise _RefusedError
