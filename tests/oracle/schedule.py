"""The least present cost of buying over years, by trying every order and every design in every period."""

from dataclasses import replace
from datetime import timedelta
from fractions import Fraction
from itertools import product
from math import ceil, prod
from operator import gt
from typing import NamedTuple

from planner.scenario.changes import with_units
from planner.scenario.types import ONE, Reliability
from tests.oracle.chances import YEAR, fraction, mp, real, survival
from tests.oracle.prices import is_sold, order_price, orders
from tests.oracle.search import BruteForce


class Holdings(NamedTuple):
    """All that the later periods depend on."""

    at_hand: tuple
    """By class, the units in each period from now on."""
    stock: tuple
    enclosures: tuple
    paid: frozenset = frozenset()
    """The zones and vendors whose fixed cost has been paid."""
    spent: Fraction = Fraction(0)
    """Counted only under a `purchase_budget`."""
    this_year: Fraction = Fraction(0)
    """What the year has spent so far, counted only under `budgets`."""


class Best(NamedTuple):
    cost: Fraction
    periods: tuple = ()
    """For each: its purchase cost, its order by class, and its design."""


def power(base, exponent):
    """Exact where it comes out even."""
    whole, part = divmod(exponent, 1)
    return base**whole * round(fraction(mp.power(real(base), real(Fraction(part)))), 30)


def count_of_periods(scenario):
    return int(scenario.schedule.years / scenario.schedule.step)


def in_period(scenario, at):
    """The scenario with that period's demand and failure rates. It comes with the first period's demand."""
    terms = scenario.schedule

    def level(steps):
        shares = (min(max(steps * terms.step - year, 0), ONE) for year in range(terms.years))
        return prod((power(1 + rate, share) for rate, share in zip(terms.growth, shares, strict=False)), start=ONE)

    growth = max(level(at), level(at + 1)) / max(level(0), level(1))

    def grow(amount):
        return round(Fraction(amount) * growth, 20)

    if demand := scenario.demand:
        demand = replace(demand, levels=tuple(map(grow, demand.levels)), trace=tuple(map(grow, demand.trace)))
    grown = (replace(s, demand={name: grow(size) for name, size in s.demand.items()}) for s in scenario.subsystems)
    return with_units(replace(scenario, demand=demand, subsystems=tuple(grown)), lambda unit: _worn(unit, terms, at))


def is_rented(unit):
    return unit.cost == 0 and unit.owned == 0 and not unit.price_breaks


def _is_on_sale(unit, terms, at):
    if unit.quote.last_order is None or not unit.cost:
        return True
    years, month = divmod(terms.start.month - 1 + int(at * terms.step * 12), 12)
    delivery = terms.start.replace(year=terms.start.year + years, month=month + 1)
    return delivery - timedelta(ceil(unit.lead_time / 24)) <= unit.quote.last_order


def _worn(unit, terms, at):
    """The class at the rate of those of its units that are least likely to last the period."""
    life, hours = unit.reliability.wear.life if unit.reliability.wear else unit.reliability.life, terms.step * YEAR
    ages = [unit.age + at * hours] * bool(unit.owned)
    ages += [(at - then) * hours for then in range(at + 1) if unit.stock != 0 and _is_on_sale(unit, terms, then)]
    ages = [age for age in ages if unit.service_life is None or age + hours <= unit.service_life]
    if life is None or not ages:
        return unit
    mttf = hours / fraction(-mp.log(min(survival(life, age + hours) / survival(life, age) for age in ages)))
    running = unit.running_cost + unit.repair_cost * (1 / mttf - 1 / unit.reliability.mttf)
    return replace(unit, reliability=Reliability(mttf=mttf, mttr=unit.reliability.mttr), running_cost=running)


class ScheduleSearch:
    """Without `price_factor`, which has no meaning for the price of a unit that may be moved."""

    def __init__(self, scenario, judge=BruteForce):
        assert all(place.price_factor == 1 for place in (*scenario.zones, *scenario.regions))
        self.scenario, self.terms = scenario, scenario.schedule
        witnesses = {each.witness.unit.name: each.witness.unit for each in scenario.subsystems if each.witness}
        self.classes = list((scenario.hardware | witnesses).values())
        self.hours, self.periods = self.terms.step * YEAR, range(count_of_periods(scenario))
        self.options = [self._options(judge(in_period(scenario, at))) for at in self.periods]
        every = [needs for options in self.options for needs in options]
        self._most = [max((units[i] for units, _, _ in every), default=0) for i in range(len(self.classes))]
        self._most_enclosures = [max(column) for column in zip(*(racks for _, racks, _ in every), strict=True)]

    def best(self):
        """None where there is no schedule."""
        if not all(self.options):
            return None
        periods, classes = self.periods, self.classes
        at_hand = tuple(tuple(unit.owned * self._lasts(unit, unit.age, at) for at in periods) for unit in classes)
        start = Holdings(
            at_hand, tuple(unit.stock for unit in classes), tuple(k.owned for k in self.scenario.enclosures)
        )
        reached = {start: Best(Fraction(0))}
        for at in periods:
            following = {}
            for before, so_far in reached.items():
                for after, cost, step in self._steps(at, before):
                    if after not in following or so_far.cost + cost < following[after].cost:
                        following[after] = Best(so_far.cost + cost, (*so_far.periods, step))
            reached = following
        best, budget = min(reached.values(), key=lambda each: each.cost, default=None), self.scenario.goal.budget
        return best if best and (budget is None or best.cost <= budget) else None

    def _options(self, oracle):
        """For each (units, enclosures, zones) that some design meeting the goal needs: its running cost, and it."""
        options = {}
        for design in oracle.designs():
            if oracle.keeps_rules(design) and oracle.meets_targets(design):
                needs = oracle.needs(design)
                units = tuple(needs.units[unit.name] for unit in self.classes)
                key = (units, tuple(needs.enclosures), frozenset(needs.zones))
                if key not in options or needs.hourly * self.hours < options[key][0]:
                    options[key] = (needs.hourly * self.hours, design)
        return dict(sorted(options.items(), key=lambda item: item[1][0]))

    def _lasts(self, unit, age, later):
        """Whether the period that starts so many periods later ends within the unit's service life."""
        return unit.service_life is None or age + (later + 1) * self.hours <= unit.service_life

    def _orders(self, at, index, before):
        """(quantity, price, residual value, units at hand, stock left) of each order of one class."""
        unit, stock, left = self.classes[index], before.stock[index], len(self.periods) - at
        if is_rented(unit):
            yield 0, 0, 0, (self._most[index] if stock is None else stock,) * left, stock
            return
        credited = self.terms.residual_value and unit.service_life is not None
        unused = max(1 - left * self.hours / unit.service_life, 0) if credited else 0
        enough = orders(replace(unit, stock=None), self._most[index])[-1] * _is_on_sale(unit, self.terms, at)
        for quantity in range((enough if stock is None else min(enough, stock)) + 1):
            if is_sold(unit, quantity):
                price = order_price(unit, quantity) * power(1 + unit.price_change, at * self.terms.step)
                held = (n + quantity * self._lasts(unit, 0, later) for later, n in enumerate(before.at_hand[index]))
                at_hand = tuple(min(count, self._most[index]) for count in held)
                yield quantity, price, price * unused, at_hand, None if stock is None else stock - quantity

    def _steps(self, at, before):
        """Each way through one period: the holdings after it, its present cost, and what was done."""
        scenario, terms, cap = self.scenario, self.terms, self.scenario.goal.purchase_budget
        rate, now = 1 + terms.discount_rate, at * terms.step
        at_the_start, in_the_middle = power(rate, now), power(rate, now + terms.step / 2)
        limits = [terms.budgets[int(now)] - before.this_year] if terms.budgets else []
        limits += [] if cap is None else [cap - before.spent]
        goes_on = bool(terms.budgets) and (now + terms.step) % 1 != 0
        racks = (
            range(now, max(now, most) + 1) for now, most in zip(before.enclosures, self._most_enclosures, strict=True)
        )
        lines = [list(self._orders(at, index, before)) for index in range(len(self.classes))]
        for enclosures, order in product(product(*racks), product(*lines)):
            quantities, prices, residuals, at_hand, stock = zip(*order, strict=True)
            kinds = zip(scenario.enclosures, enclosures, before.enclosures, strict=True)
            vendors = {unit.vendor for unit, quantity in zip(self.classes, quantities, strict=True) if quantity}
            goods = sum(prices) + sum(kind.cost * (now - then) for kind, now, then in kinds)
            goods += sum(scenario.vendors.get(vendor, 0) for vendor in vendors - before.paid)
            if any(goods > limit for limit in limits):
                continue
            have, seen = (*(each[0] for each in at_hand), *enclosures), set()
            for (units, needed, zones), (running, design) in self.options[at].items():
                landlords = {unit.vendor for unit, n in zip(self.classes, units, strict=True) if n and is_rented(unit)}
                if (due := zones | landlords) in seen or any(map(gt, (*units, *needed), have)):
                    continue
                seen.add(due)  # The options are sorted, so any other with these fees costs more to run.
                purchases = goods + sum(scenario.zones[zone].fixed_cost for zone in zones - before.paid)
                purchases += sum(scenario.vendors.get(vendor, 0) for vendor in landlords - vendors - before.paid)
                if all(purchases <= limit for limit in limits):
                    paid, spent = before.paid | vendors | due, 0 if cap is None else before.spent + purchases
                    cost = purchases / at_the_start + running / in_the_middle - sum(residuals) / rate**terms.years
                    bought = {unit.name: quantity for unit, quantity in zip(self.classes, quantities, strict=True)}
                    left, this_year = tuple(each[1:] for each in at_hand), (before.this_year + purchases) * goes_on
                    yield Holdings(left, stock, enclosures, paid, spent, this_year), cost, (purchases, bought, design)
