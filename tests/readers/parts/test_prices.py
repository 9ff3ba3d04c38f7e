from datetime import date
from fractions import Fraction
from pathlib import Path

import pytest

from planner.readers.load import load
from planner.scenario.terms import Enclosure, Range, Schedule
from tests.readers.reading import PLAIN, TIMED, file, only_fault, only_warning

PURCHASES = Path(__file__).parent.parent / "version_1" / "purchases.yaml"
WORN = "name: a, cost: 1, life: {weibull: {shape: 3, scale: 8 years}}, age: 5 years"
POWERED = f"{PLAIN}, uses: {{power: 500 W}}"
LEVELS = "hardware: {x: {cost: 1, mttf: 9 d, support: {slow: {mttr: 9 h}, fast: {mttr: 1 h}}}}"
OFFERS = "hardware: {x: {cost: 1, availability: 9%, service_life: 1 year}, y: {cost: 1, availability: 9%}}"
YEAR = "horizon: 1 year\n"


def test_every_key():
    scenario = load(PURCHASES)
    assert scenario.warnings == ()
    assert (scenario.horizon, scenario.goal.purchase_budget) == (3 * 8760, 500_000)
    assert scenario.schedule == Schedule(
        3, (Fraction("0.2"),) * 3, Fraction("0.08"), (4e5, 2e5, 0), date(2027, 4, 1), True
    )
    assert scenario.enclosures == (Enclosure("rack", {"ru": 42, "power": 12}, 9000, Fraction("0.1"), 2),)
    assert scenario.vendors == {"Acme": 1080}
    assert scenario.resource_costs == {"cores": Fraction("0.01"), "power": Fraction("0.12")}
    assert "Amounts in EUR are converted at 1.08 USD each." in scenario.notes
    (server,), (pinned,) = (each.hardware for each in scenario.subsystems)
    assert (server.cost, server.vendor, server.uses["power"]) == (5400, "Acme", Fraction("0.45"))
    assert (server.age, server.service_life, server.price_change) == (26280, 43800, Fraction("-0.12"))
    assert (server.lead_time, server.shelf.fill_rate, server.reliability.age) == (1008, Fraction("0.95"), 0)
    assert [(each.level, each.running_cost * 10, each.reliability.mttr, each.owned) for each in server.levels] == [
        ("nbd", 1, 40, 8),
        ("4h", 3, 6, 8),
    ]
    assert pinned == server.support["4h"]


def test_overrides():
    changes = {"schedule.budgets": "9k", "subsystems.compute.support": "nbd", "hardware.server.support.nbd.mttr": "2 d"}
    scenario = load(PURCHASES, changes | {"exchange_rates.EUR": "2", "enclosures.rack.holds.ru": "48"})
    (server,) = scenario.subsystems[0].hardware
    assert (scenario.schedule.budgets, scenario.enclosures[0].holds["ru"]) == ((9000,) * 3, 48)
    assert (server.level, server.reliability.mttr, server.cost) == ("nbd", 48, 10000)


@pytest.mark.parametrize(
    ("price", "per_watt_hour"),
    [
        ("0.12/h per kW", "0.00012"),
        ("$0.12 per kWh", "0.00012"),
        ("73 per kW-month", "0.0001"),
        ("73 per kW per month", "0.0001"),
        ("73/kW monthly", "0.0001"),
        ("2628 per 3 years per 100 W", "0.001"),
    ],
)
def test_the_price_of_a_resource(tmp_path, price, per_watt_hour):
    scenario = load(file(tmp_path, f"{YEAR}resource_costs: {{power: {price}}}", POWERED))
    assert scenario.resource_costs == {"power": Fraction(per_watt_hour)}


@pytest.mark.parametrize(
    ("home", "rates", "cost", "expected"),
    [
        ("USD", "{EUR: 2}", "$10", 10),
        ("USD", "{€: 2}", "10 EUR", 20),
        ("EUR", "{usd: 0.5}", "$10", 5),
        ("USD", "{CAD: 0.5}", "C$10", 5),
        ("EUR", "{CZK: 0.04, ZAR: 0.05}", "100 Kč", 4),
        ("EUR", "{CZK: 0.04, ZAR: 0.05}", "R 100", 5),
        ("EUR", "{KWD: 3}", "KWD 100", 300),
    ],
)
def test_amounts_are_converted(tmp_path, home, rates, cost, expected):
    path = file(tmp_path, f"currency: {home}\nexchange_rates: {rates}", f"name: a, availability: 0.9, cost: {cost}")
    assert load(path).hardware["a"].cost == expected


def test_a_guess_about_a_class_is_shared_by_its_levels_of_support(tmp_path):
    support = "support: {x: {mttr: {low: 1 h, high: 4 h}}, y: {mttr: 1 h}}"
    scenario = load(file(tmp_path, "", f"name: a, cost: 1, mttf: {{low: 1 h, high: 9 h}}, {support}"))
    assert list(scenario.unknowns.values()) == [Range("a mttf", "mttf", 1, 9), Range("a (x) mttr", "mttr", 1, 4)]


@pytest.mark.parametrize("fleet", ["", "owned: 4, stock: 0", "owned: 4, count: 2, shards: 2", "owned: 4, max: 4"])
def test_a_mission_starts_from_the_age_of_a_fleet_that_is_all_old(tmp_path, fleet):
    assert load(file(tmp_path, "mission: 1 year", f"{WORN}, {fleet}")).hardware["a"].reliability.age == 43800


@pytest.mark.parametrize(
    ("top", "subsystem", "words"),
    [
        ("enclosures: {r: {holds: {power: 9 kW}}}", POWERED, "cost: missing"),
        ("enclosures: {r: {cost: 1, holds: {power: 0 W}}}", POWERED, "is zero"),
        ("enclosures: {r: {cost: 1, holds: {power: 9 kVA}}}", POWERED, "cannot be compared"),
        ("enclosures: {r: {running_cost: 1/h, holds: {power: 9 kW}}}", POWERED, "horizon"),
        ("vendors: {x: {fixed_cost: 1}, X: {fixed_cost: 2}}", PLAIN, "listed already"),
        ("resource_costs: {power: 1/h per W}", POWERED, "horizon"),
        (f"{YEAR}resource_costs: {{power: 1/h}}", POWERED, "like 1/h per W"),
        (f"{YEAR}resource_costs: {{power: 1/kW}}", POWERED, "price per time"),
        (f"{YEAR}resource_costs: {{power: 1/h per TB}}", POWERED, "cannot be compared"),
        (f"{YEAR}resource_costs: {{power: 1/kWh}}", f"{PLAIN}, uses: {{power: 500}}", "with their unit"),
        ("exchange_rates: {EUR: 2}", PLAIN, "Add currency"),
        ("currency: EUR\nexchange_rates: {€: 2}", PLAIN, "own currency"),
        ("currency: EUR\nexchange_rates: {USD: 2}", f"{PLAIN}, price_breaks: {{2: £1}}", "what 1 £ is worth in EUR"),
        ("currency: EUR\nexchange_rates: {USD: 2, CAD: 1}", f"{PLAIN}, price_breaks: {{2: $1}}", "USD or CAD"),
        (LEVELS, "name: a, hardware: x, support: {x: fsat}", "Did you mean 'fast'?"),
        (LEVELS, "name: a, hardware: x, support: {y: fast}", "not among"),
        (LEVELS, "name: a, hardware: x, support: {y: {mttr: 1 h}}", "Move it to the class"),
        (LEVELS.replace("mttr: 1 h", "mttr: 1 h, cost: 2"), "name: a, hardware: x", "share the class's price"),
        (LEVELS.replace("mttr: 1 h", "mttr: 1 h, running_cost: 2/h"), "name: a, hardware: x", "horizon"),
        ("enclosures: {r: {cost: 1, holds: {pwer: 9 kW}}}", POWERED, "Did you mean 'power'?"),
        ("vendors: {acne: {fixed_cost: 1}}", f"{PLAIN}, vendor: acme", "Did you mean 'acme'?"),
        ("vendors: {Acme Inc: {fixed_cost: 1}}", f"{PLAIN}, vendor: acme", "Did you mean 'acme'?"),
        ("", f"{TIMED}, support: fast", "no levels"),
        ("", f"{TIMED}, shelf: 95%", "Add lead_time"),
        ("", f"{TIMED}, shelf: 100%, lead_time: 1 d", "certain"),
        ("", f"{PLAIN}, shelf: 95%, lead_time: 1 d", "rate of failure"),
        ("mission: 1 year", f"{WORN}, owned: 4", "owned: 4, stock: 0"),
        ("mission: 1 year", f"{WORN}, owned: 4, count: 3, shards: 2", "two classes"),
        ("mission: 1 year", WORN.replace("5 years", "500 years"), "no unit lasts"),
        ("schedule: {years: 51}", PLAIN, "limit of 50"),
        ("schedule: {years: 2, budgets: [1]}", PLAIN, "1 amount for 2 years"),
        ("schedule: {years: 2, growth: 1.2}", PLAIN, "percentage or a factor"),
        ("schedule: {years: 2, discount_rate: -1%}", PLAIN, "negative"),
        ("schedule: {years: 2, start: 01/02/2027}", PLAIN, "year-month-day"),
        ("schedule: {years: 2}", f"{PLAIN}, price_change: -100%", "above -100%"),
        (f"{YEAR}schedule: {{years: 2}}", PLAIN, "differs"),
        ("mission: 1 year\nschedule: {years: 1}", PLAIN, "cannot be combined"),
    ],
)
def test_faults(tmp_path, top, subsystem, words):
    assert words in only_fault(tmp_path, top, subsystem)


@pytest.mark.parametrize(
    ("top", "subsystem", "words"),
    [
        (f"{YEAR}resource_costs: {{cores: 1/h}}", PLAIN, "no unit uses it"),
        ("vendors: {zenith: {fixed_cost: 1}}", f"{PLAIN}, vendor: acme", "no class in use"),
        ("currency: USD\nexchange_rates: {EUR: 2}", PLAIN, "EUR: has no effect"),
        ("currency: USD\nexchange_rates: {CAD: 0.7}", f"{PLAIN}, price_breaks: {{2: $1, 3: C$1}}", "to be in USD"),
        (LEVELS.replace("9 d", "9 d, mttr: 2 h"), "name: a, hardware: x", "every level of support replaces it"),
        ("", f"{PLAIN}, lead_time: 1 d", "without a shelf"),
        ("", f"{PLAIN}, service_life: 1 d", "without a schedule"),
        ("", f"{PLAIN}, price_change: 1%", "without a schedule"),
        ("", f"{TIMED}, age: 1 d", "life that changes with age"),
        ("mission: 1 d", f"{TIMED}, age: 1 d, owned: 1", "life that changes with age"),
        ("schedule: {years: 2}", f"{PLAIN}, age: 1 d", "owned and service_life"),
        ("schedule: {years: 2}", f"{PLAIN}, age: 3 years, owned: 1, service_life: 3 years", "retired from the start"),
        ("schedule: {years: 2}", f"{PLAIN}, service_life: 6 months", "never use"),
        (f"schedule: {{years: 2}}\n{OFFERS}", "name: a, hardware: all", "last for ever, unlike other offers: y"),
        ("schedule: {years: 2, residual_value: true}", PLAIN, "no class has a service_life"),
        ("schedule: {years: 2, growth: 9%}", PLAIN, "without a demand"),
    ],
)
def test_warnings(tmp_path, top, subsystem, words):
    assert words in only_warning(tmp_path, top, subsystem)


def test_a_shared_sign_is_refused_where_it_may_stand_for_a_dearer_currency(tmp_path):
    unit = "name: a, cost: $100, availability: 0.9, price_breaks: {2: US$1}"
    assert "may be in CAD or in USD" in only_fault(tmp_path, "currency: CAD\nexchange_rates: {USD: 1.4}", unit)
