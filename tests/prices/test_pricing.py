"""Prices are counted over the whole plan."""

from decimal import Decimal

import pytest

from planner.system.evaluate import evaluate
from tests.optimise.examples import scenario


def priced(terms):
    """Nine units: three in one subsystem, and two shards of three in another."""
    text = f"""
        horizon: 1 year
        hardware: {{box: {{cost: 100, availability: 99%, {terms}}}}}
        subsystems: [{{name: a, hardware: [box], count: 3}}, {{name: b, hardware: [box], count: 3, shards: 2}}]
    """
    return evaluate(scenario(text))


@pytest.mark.parametrize(
    ("terms", "buy", "total"),
    [
        ("", 9, 900),
        ("owned: 4", 5, 500),
        ("owned: 20", 0, 0),
        ("pack: 4", 12, 1200),
        ("owned: 1, pack: 4", 8, 800),
        ("price_breaks: {9: 95}", 9, 855),
        ("price_breaks: {10: 85}", 10, 850),
        ("price_breaks: {10: 95}", 9, 900),
        ("price_breaks: {10: 85}, stock: 9", 9, 900),
        ("price_breaks: {10: 70}, pack: 3", 12, 840),
    ],
)
def test_the_cheapest_order(terms, buy, total):
    (line,) = priced(terms).order
    assert (line.deployed, line.buy, line.total) == (9, buy, total)


def test_running_costs_are_paid_for_what_is_deployed():
    found = priced("running_cost: 0.01/h, owned: 2, pack: 10")
    assert (found.purchase_cost, found.running_cost, found.cost) == (1000, Decimal("788.4"), Decimal("1788.4"))


def test_shares_of_a_price_are_whole_cents_and_add_up():
    assert [part.cost for part in priced("pack: 10").subsystems] == [Decimal("333.33"), Decimal("666.67")]


def test_stock_counts_in_whole_packs():
    assert priced("stock: 11, pack: 4, owned: 1").meets_goal
    assert "comes to 8" in priced("stock: 11, pack: 4").shortfalls[0]


def test_seven_spares_fill_95_percent():
    pumps = "{name: pumps, cost: 500, mttf: 1000 h, mttr: 4 h, lead_time: 300 h, shelf: 95%, count: 10}"
    (line,) = evaluate(scenario(f"subsystems: [{pumps}]")).order
    assert (line.deployed, line.shelf, line.buy, line.total) == (10, 7, 17, 8500)


def test_every_part_of_a_whole_price_has_its_line():
    found = evaluate(
        scenario("""
            horizon: 1 year
            zones: [{name: a, availability: 99%, price_factor: 2}, {name: b, availability: 99%, fixed_cost: 70}]
            enclosures: {rack: {cost: 1000, running_cost: 10/year, holds: {ru: 3}, owned: 1}}
            vendors: {acme: {fixed_cost: 500}}
            resource_costs: {ru: 1/year}
            hardware:
              x:
                {cost: 100, mttf: 1 year, vendor: acme, uses: {ru: 2},
                 support: {slow: {mttr: 9 h, running_cost: 5/year}, quick: {mttr: 1 h, running_cost: 50/year}}}
            subsystems:
              - {name: web, hardware: [x], support: {x: slow}, placed: {a: 2, b: 1}}
              - {name: db, hardware: [x], support: {x: quick}, placed: {b: 1}}
        """)
    )
    (line,), (racks,), (web, db) = found.order, found.enclosures, found.subsystems
    assert (line.vendor, line.support, line.total, line.running_cost) == ("acme", {"slow": 3, "quick": 1}, 600, 83)
    assert (web.cost, web.placed, db.cost, db.support) == (531, {"a": {"x": 2}, "b": {"x": 1}}, 152, {"x": "quick"})
    assert (racks.sites, racks.buy, racks.cost) == ({"a": 2, "b": 2}, 3, 3040)
    assert [(each.kind, each.name, each.cost) for each in found.fixed_costs] == [
        ("zone", "b", 70),
        ("vendor", "acme", 500),
    ]
    assert (found.purchase_cost, found.running_cost) == (4170, 123)
