"""Programs read the JSON fields and the CSV columns, so `fields.yaml` lists every one of every command.

A field that is added is written into that file by hand. One that goes needs an upgrade step in the changelog too.
"""

import json
import re
from collections import defaultdict
from pathlib import Path

import pytest
import yaml

import planner
from planner import api
from planner.reports.formats.csv import render_table

ROOT = Path(__file__).parent.parent
CLUSTER = ROOT / "scenarios" / "cluster"
BY_NAME = {
    *("units", "uses", "placed", "support", "sites", "journey_costs"),
    *("states", "endings", "mean_tokens", "firings_per_hour"),
}
"""The keys of these objects are the user's own names."""
PARTS_OF_A_DESIGN = {"subsystems", "hosts", "journeys", "enclosures", "fixed_costs", "uncertainty"}
"""A result may hold a dozen designs, so the parts of them all are listed under COMMAND/DESIGN. The years and
periods of schedules are under COMMAND/SPAN."""

SERVER = {"mttf": "100 d", "mttr": "4 h", "capacity": 10, "vendor": "Acme", "uses": {"height": 1}}
SHOP = {
    "goal": {"target": "99.9%"},
    "horizon": "1 year",
    "demand": 20,
    "zones": {"count": 2, "mttf": "10 years", "mttr": "1 h"},
    "vendors": {"Acme": {"fixed_cost": 5}},
    "enclosures": {"rack": {"cost": 50, "holds": {"height": 40}}},
    "hardware": {"a": SERVER | {"cost": 100, "owned": 1}, "b": SERVER | {"cost": 120, "vendor": "Bolt"}},
    "subsystems": [{"name": "web", "hardware": ["a", "b"], "max": 5, "current": {"a": 2, "b": 1}, "mix": True}],
}
DB = {"name": "db", "cost": 100, "mttf": "30 d", "mttr": "4 h", "max": 4}
DRIVES = {"name": "vault", "cost": 10, "capacity": "1 TB", "afr": "1%", "mttr": "1 d", "need": 2, "count": 4}
NODE = {"capacity": {"vcpu": 4}, "mttf": "1 year", "mttr": "1 h"}
GUESS = {"mttr": {"low": "2 h", "high": "8 h"}}
SLA = {"credits": [{"below": "99.9%", "credit": "10%"}], "fee": 100, "max_breach": "90%"}
JOURNEYS = {
    "journeys": [{"name": "buy", "target": "99.9%", "needs": ["db", "vault"]}],
    "subsystems": [DB | {"current": 2, "max": 3}, DRIVES | {"durability": "3 nines"}],
}
SCENARIOS = {
    "shop": SHOP,
    "journeys": JOURNEYS,
    "years": SHOP | {"horizon": None, "schedule": {"years": 2, "growth": "10%", "budgets": [900, 900]}},
    "too little": SHOP | {"horizon": None, "schedule": {"years": 1, "budgets": [1]}},
    "out of reach": {"goal": {"target": "9 nines", "budget": 100}, "subsystems": [DB]},
    "live": {"kubernetes": str(CLUSTER / "k8s"), "goal": {"target": "5 nines"}, "subsystems": [DB | {"name": "web"}]},
    "kept up": {
        "subsystems": [DB | {"count": 2, "failover_time": "1 min", "maintenance": {"every": "30 d", "takes": "1 h"}}]
    },
    "mission": {"mission": "1 year", "subsystems": [DRIVES]},
    "guesses": {"goal": {"target": "99.9%"}, "subsystems": [DB | GUESS]},
    "guessed journeys": JOURNEYS | {"subsystems": [DB | GUESS | {"count": 2}, DRIVES]},
    "choices": {
        "goal": {"budget": 450},
        "zones": {"count": 2, "availability": "99.9%"},
        "placement": "best",
        "subsystems": [
            DB | {"need": "majority", "max": 2, "witness": {"zone": "zone-2", "cost": 1, "availability": "99%"}},
            DRIVES
            | {"need": {"from": 2, "to": 3}, "demand": "2 TB", "support": {"gold": {"mttr": "1 h"}, "basic": {}}},
        ],
    },
    "hosts": {
        "goal": {"target": "99.9%"},
        "hardware": {name: NODE | {"cost": cost} for name, cost in (("a", 1), ("b", 2))},
        "hosts": {"nodes": {"hardware": ["a", "b"]}},
        "subsystems": [DB | {"runs_on": "nodes", "uses": {"vcpu": 1}}],
    },
    "scaling": {
        "goal": {"target": "99%"},
        "horizon": "1 year",
        "demand": [{"level": 20, "share": 9}, {"level": 50, "share": 1}],
        "subsystems": [
            {"name": "web", "mttf": "100 d", "mttr": "4 h", "capacity": 30, "max": 5, "running_cost": "1/h"}
            | {"committed": "0.5/h", "autoscale": {"delay": "0 s", "utilisation": "90%"}}
            | {"latency": {"service_time": "50 ms", "within": "1 s", "share": "99%"}}
        ],
    },
    "sla": {"goal": {"minimise": "total_cost"}, "horizon": "1 year", "sla": SLA, "subsystems": [DB | {"count": 1}]},
}


SCENARIOS["hosts over years"] = SCENARIOS["hosts"] | {"schedule": {"years": 1}}


def built(name):
    return planner.build({key: value for key, value in SCENARIOS[name].items() if value})


def asking(question, *names, **options):
    return lambda: [question(built(name), **options) for name in names]


def reading(question, folder, *files, **options):
    return lambda: [question(ROOT / "scenarios" / folder / file, **options) for file in files]


COMMANDS = {
    "plan": asking(planner.plan, "shop", "journeys", "out of reach", "guesses", "sla", "hosts", "scaling"),
    "evaluate": asking(planner.evaluate, "shop", "journeys", "kept up", "mission", "guessed journeys", "sla", "live"),
    "schedule": asking(planner.schedule, "years", "too little", "hosts over years"),
    "recommend": asking(planner.recommend, "shop", "journeys", "guesses", "scaling"),
    "recommend years": asking(planner.recommend, "years"),
    "frontier": asking(planner.frontier, "shop", "journeys", "choices", "hosts", "scaling"),
    "compare": asking(planner.compare, "shop", "journeys"),
    "compare years": asking(planner.compare, "years"),
    "rivals": lambda: [planner.compare_rivals([built("shop"), built("guesses")])],
    "sensitivity": asking(planner.sensitivity, "shop", "journeys"),
    "sweep": lambda: [planner.sweep(SHOP, "demand", [10, 20])],
    "simulate": asking(planner.simulate, "journeys", "sla", samples=200),
    "inject": asking(planner.inject, "journeys", depth=1),
    "analyse": reading(
        planner.analyse, "models", "mirror.yaml", "server.yaml", "rack.yaml", "two-tiers.yaml", "pumps.xml"
    ),
    "fit rates": reading(planner.fit_rates, "field-data", "drives.csv", mttr="1 d"),
    "fit life": reading(planner.fit_life, "field-data", "fans.csv"),
    "fit growth": reading(planner.fit_growth, "field-data", "bugs.csv"),
    "fit incidents": reading(planner.fit_incidents, "cluster", "incidents.csv"),
    "backtest": lambda: [planner.backtest(built("sla"), CLUSTER / "incidents.csv")],
    "test-plan": lambda: [planner.life_test("1 year")],
}


def collect(value, path, found):
    if isinstance(value, list):
        for item in value:
            collect(item, path, found)
    elif isinstance(value, dict) and path.rpartition("/")[2] not in BY_NAME:
        found[path] |= set(value)
        for key, item in value.items():
            is_part = key in PARTS_OF_A_DESIGN and "fixed_costs" in value and "shortfalls" in value
            command, is_span = path.partition("/")[0], key in ("years", "periods")
            collect(
                item, f"{command}/SPAN" if is_span else f"{command}/DESIGN/{key}" if is_part else f"{path}/{key}", found
            )


def fields_of(command):
    """By the path of each JSON object, and by each CSV file."""
    found = defaultdict(set)
    for result in COMMANDS[command]():
        report = api.report(result)
        collect(json.loads(api.render_report(report, "json")), command, found)
        for name, table in report.tables.items():
            found[f"{command}/{name}.csv"] |= set(render_table(table).splitlines()[0].split(","))
    return found


def pinned():
    fields = defaultdict(set)
    for group in yaml.safe_load(Path(__file__).with_name("fields.yaml").read_text(encoding="utf-8")):
        for path in group["in"].split(", "):
            fields[path] |= set(group["fields"].split())
    return fields


@pytest.mark.parametrize("command", COMMANDS)
def test_the_fields_are_those_that_are_pinned(command):
    def each(fields):
        return {f"{path}: {name}" for path in fields if path.partition("/")[0] == command for name in fields[path]}

    found, expected = each(fields_of(command)), each(pinned())
    assert (sorted(expected - found), sorted(found - expected)) == ([], []), "(gone, not yet in fields.yaml)"


def test_every_command_with_a_result_is_pinned(run):
    listed = set(re.findall(r"(?m)^  ([a-z][a-z-]+)  ", run("--help").out))
    assert listed - {name.split()[0] for name in COMMANDS} == {"export", "init", "schema", "serve"}
