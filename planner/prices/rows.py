"""Rows of an integer programme for the prices that go in steps. A plan and a schedule share them."""

import math
from collections.abc import Sequence
from fractions import Fraction

from planner.prices.orders import price_bands
from planner.scenario.types import Unit
from planner.search.problem import Total
from planner.search.solvers.programme import Programme


def summed(totals: Sequence[Total]) -> Total:
    terms = [term for total in totals for term in total.terms]
    return Total(terms, sum(total.least for total in totals), sum(total.most for total in totals))


def add_order(
    programme: Programme, unit: Unit, fewest: int, most: int, name: str
) -> tuple[Total, list[tuple[int, Fraction]]]:
    """An order of whole packs, all from one band of prices: the units bought, and the price of each variable.

    No order below `fewest` units is of use, and none above `most` but to reach a price break.
    """
    bands, bought, price, chosen = price_bands(unit, fewest, most), [], [], []
    for start, end, each in bands:
        packs = programme.add_variable(f"{name}_from_{start * unit.pack}" if len(bands) > 1 else name, upper=end)
        if start or len(bands) > 1:
            chosen.append((programme.add_variable(f"{name}_band"), 1.0))
            programme.add_row([(packs, 1.0), (chosen[-1][0], -start)], f"{name}_band_start", lower=0)
            programme.add_row([(packs, 1.0), (chosen[-1][0], -end)], f"{name}_band_end", upper=0)
        bought.append((packs, float(unit.pack)))
        price.append((packs, each * unit.pack))
    programme.add_row(chosen, f"{name}_one_band", upper=1)
    return Total(bought, 0, max((end for _, end, _ in bands), default=0) * unit.pack), price


def add_switch(programme: Programme, totals: Sequence[Total], name: str) -> int:
    """A binary that is 1 if any of the totals is above zero."""
    switch = programme.add_variable(name)
    for total in totals:
        if total.least:
            programme.add_row([(switch, 1.0)], name, lower=1)
        else:
            programme.add_row([*total.terms, (switch, -total.most)], name, upper=0)
    return switch


def add_enclosures(programme: Programme, sites: Sequence[Sequence[tuple[Total, Fraction]]], name: str) -> Total:
    """The enclosures of one kind over all sites, given each site's totals and how much of each an enclosure holds."""
    terms, in_all = [], 0
    for site in sites:
        if most := max(math.ceil(total.most / holds) for total, holds in site):
            count, in_all = programme.add_variable(name, upper=most), in_all + most
            terms.append((count, 1.0))
            for total, holds in site:
                # In enclosures, with half of the smallest possible excess to spare for rounding.
                row = [(at, each / holds) for at, each in total.terms]
                programme.add_row(
                    [*row, (count, -1.0)], f"{name}_holds", upper=0.5 / holds.numerator - total.least / holds
                )
    return Total(terms, 0, in_all)
