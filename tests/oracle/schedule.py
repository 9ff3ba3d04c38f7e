"""The least present cost of buying over years, by trying every order and every design in every year."""

from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, product
from typing import NamedTuple

from planner.scenario.changes import with_units
from planner.scenario.types import ONE, Reliability
from tests.oracle.chances import YEAR, fraction, mp, real, survival
from tests.oracle.prices import order_price, orders
from tests.oracle.search import BruteForce


class Holdings(NamedTuple):
    """All that the later years depend on."""

    at_hand: tuple
    """By class, the units in each year from now on."""
    stock: tuple
    enclosures: tuple
    paid: frozenset = frozenset()
    """The zones and vendors whose fixed cost has been paid."""
    spent: Fraction = Fraction(0)
    """Counted only under a `purchase_budget`."""


class Best(NamedTuple):
    cost: Fraction
    years: tuple = ()
    """For each year: its purchase cost, its order by class, and its design."""


def in_year(scenario, year):
    """The scenario with that year's demand and failure rates. It comes with the first year's demand."""
    demands = list(
        accumulate(scenario.schedule.growth or [0] * (year + 1), lambda now, rate: now * (1 + rate), initial=ONE)
    )
    growth = max(demands[year : year + 2]) / max(demands[:2])
    demand = scenario.demand
    demand = demand and replace(demand, levels=tuple(Fraction(level) * growth for level in demand.levels))
    grown = (replace(s, demand={name: size * growth for name, size in s.demand.items()}) for s in scenario.subsystems)
    return with_units(replace(scenario, demand=demand, subsystems=tuple(grown)), lambda unit: _worn(unit, year))


def _worn(unit, year):
    """The class at the rate of those of its units that are least likely to last the year."""
    life = unit.reliability.wear.life if unit.reliability.wear else unit.reliability.life
    ages = [unit.age + year * YEAR] * bool(unit.owned) + [past * YEAR for past in range(year + 1) if unit.stock != 0]
    ages = [age for age in ages if unit.service_life is None or age + YEAR <= unit.service_life]
    if life is None or not ages:
        return unit
    lasting = min(survival(life, age + YEAR) / survival(life, age) for age in ages)
    return replace(unit, reliability=Reliability(mttf=YEAR / fraction(-mp.log(lasting)), mttr=unit.reliability.mttr))


class ScheduleSearch:
    """Without `price_factor`, which has no meaning for the price of a unit that may be moved."""

    def __init__(self, scenario, judge=BruteForce):
        assert all(place.price_factor == 1 for place in (*scenario.zones, *scenario.regions))
        self.scenario, self.terms = scenario, scenario.schedule
        witnesses = {each.witness.unit.name: each.witness.unit for each in scenario.subsystems if each.witness}
        self.classes = list((scenario.hardware | witnesses).values())
        self.options = [self._options(judge(in_year(scenario, year))) for year in range(self.terms.years)]
        every = [needs for options in self.options for needs in options]
        self._most = [max((units[i] for units, _, _ in every), default=0) for i in range(len(self.classes))]
        self._most_enclosures = [max(column) for column in zip(*(racks for _, racks, _ in every), strict=True)]

    def best(self):
        """None where there is no schedule."""
        if not all(self.options):
            return None
        years, classes = range(self.terms.years), self.classes
        at_hand = tuple(tuple(unit.owned * self._lasts(unit, unit.age, year) for year in years) for unit in classes)
        start = Holdings(
            at_hand, tuple(unit.stock for unit in classes), tuple(k.owned for k in self.scenario.enclosures)
        )
        reached = {start: Best(Fraction(0))}
        for year in years:
            following = {}
            for before, so_far in reached.items():
                for after, cost, step in self._steps(year, before):
                    if after not in following or so_far.cost + cost < following[after].cost:
                        following[after] = Best(so_far.cost + cost, (*so_far.years, step))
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
                if key not in options or needs.hourly * YEAR < options[key][0]:
                    options[key] = (needs.hourly * YEAR, design)
        return dict(sorted(options.items(), key=lambda item: item[1][0]))

    @staticmethod
    def _lasts(unit, age, years_later):
        """Whether the year that starts so many years later ends within the unit's service life."""
        return unit.service_life is None or age + (years_later + 1) * YEAR <= unit.service_life

    def _orders(self, year, index, before):
        """(quantity, price, residual value, units at hand, stock left) of each order of one class."""
        unit, stock, left = self.classes[index], before.stock[index], self.terms.years - year
        credited = self.terms.residual_value and unit.service_life is not None
        unused = max(1 - left * YEAR / unit.service_life, 0) if credited else 0
        enough = orders(replace(unit, stock=None), self._most[index])[-1]
        for quantity in range(0, (enough if stock is None else min(enough, stock)) + 1, unit.pack):
            price = order_price(unit, quantity) * (1 + unit.price_change) ** year
            held = (count + quantity * self._lasts(unit, 0, later) for later, count in enumerate(before.at_hand[index]))
            at_hand = tuple(min(count, self._most[index]) for count in held)
            yield quantity, price, price * unused, at_hand, None if stock is None else stock - quantity

    def _steps(self, year, before):
        """Each way through one year: the holdings after it, its present cost, and what was done."""
        scenario, terms, cap = self.scenario, self.terms, self.scenario.goal.purchase_budget
        rate = 1 + terms.discount_rate
        mid_year = rate**year * fraction(mp.sqrt(real(rate)))
        limits = [*terms.budgets[year : year + 1], *([] if cap is None else [cap - before.spent])]
        racks = (
            range(now, max(now, most) + 1) for now, most in zip(before.enclosures, self._most_enclosures, strict=True)
        )
        lines = [list(self._orders(year, index, before)) for index in range(len(self.classes))]
        for enclosures, order in product(product(*racks), product(*lines)):
            quantities, prices, residuals, at_hand, stock = zip(*order, strict=True)
            kinds = zip(scenario.enclosures, enclosures, before.enclosures, strict=True)
            vendors = {unit.vendor for unit, quantity in zip(self.classes, quantities, strict=True) if quantity}
            goods = sum(prices) + sum(kind.cost * (now - then) for kind, now, then in kinds)
            goods += sum(scenario.vendors.get(vendor, 0) for vendor in vendors - before.paid)
            if any(goods > limit for limit in limits):
                continue
            have, seen = (*(each[0] for each in at_hand), *enclosures), set()
            for (units, needed, zones), (running, design) in self.options[year].items():
                if zones in seen or any(need > held for need, held in zip((*units, *needed), have, strict=True)):
                    continue
                seen.add(zones)  # The options are sorted, so any other in these zones costs more to run.
                purchases = goods + sum(scenario.zones[zone].fixed_cost for zone in zones - before.paid)
                if all(purchases <= limit for limit in limits):
                    paid, spent = before.paid | vendors | zones, 0 if cap is None else before.spent + purchases
                    cost = purchases / rate**year + running / mid_year - sum(residuals) / rate**terms.years
                    bought = {unit.name: quantity for unit, quantity in zip(self.classes, quantities, strict=True)}
                    after = Holdings(tuple(each[1:] for each in at_hand), stock, enclosures, paid, spent)
                    yield after, cost, (purchases, bought, design)
