"""Whatever goes in, only a result or an input error comes out."""

import copy
import os
import random
import shutil
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import pytest
import yaml

from planner.readers.load import build, load
from planner.readers.spelling import loads, storage, values, years
from planner.readers.spelling.money import hourly_cost, money, money_per_hour, resource_price
from planner.readers.spelling.numerals import Notation, SpellingError
from planner.readers.spelling.quantities import quantity
from planner.scenario.errors import InputError
from tests.readers.tables.test_tables import SAVED
from tests.readers.test_schema import every_key

FROZEN = Path(__file__).parent / "version_1"
EFFORT = int(os.environ.get("FUZZ_EFFORT", "1"))
PARSERS = [
    *(values.name, values.boolean, values.number, values.whole, values.probability, values.shortfall, values.portion),
    *(values.unavailability, values.target, values.duration, values.rate, values.annual_failure_rate, values.weight),
    *(money, money_per_hour, hourly_cost, quantity, resource_price, loads.load, years.yearly_change, years.day),
    *(storage.bytes_per_hour, storage.durability, storage.errors_per_bit),
]
PIECES = [
    *"0019.,.,  -+_'%/$€ekM()[]{}:;*#\"\n\t\xa0²٣İſ\0",  # noqa: RUF001
    *(
        "99",
        "1,200",
        "1e999",
        "e-300",
        "nines",
        "three",
        " and a half",
        " per ",
        "h",
        "year",
        "TB",
        "qps",
        "USD",
        "nan",
    ),
]
ODD = [None, True, 0, 1, -1, 2, 0.5, 1e300, 10**5000, "", "x", "none", "all", "*", "auto", "1 h", "5 kW", [], {}, [[]]]


def text(generator, most=6):
    return "".join(generator.choices(PIECES, k=generator.randint(0, most)))


def test_values():
    generator, results = random.Random(1), 0
    for _ in range(4000 * EFFORT):
        spelt = generator.choice(["", "1", "0", "9.5"]) + text(generator, 4)
        notation = Notation(generator.choice(["plain", "point", "comma", "unknown"]), text(generator, 2) * (_ % 2))
        for parser in PARSERS:
            with suppress(SpellingError):
                value = parser(spelt, notation)
                results += 1
                if parser in (values.probability, values.shortfall, values.unavailability, values.target):
                    assert 0 <= value <= 1
    assert results > 4000


def test_any_number_reads_back_from_each_notation():
    generator = random.Random(2)
    for _ in range(1000):
        places = generator.randint(0, 5)
        value = Fraction(generator.randrange(10 ** generator.randint(1, 12)), 10**places)
        written = f"{float(value):,.{places}f}"
        assert values.number(written, Notation("point")) == value
        assert values.number(written.translate(str.maketrans(".,", ",.")), Notation("comma")) == value
        for unsettled in (written, written.translate(str.maketrans(".,", ",."))):
            with suppress(SpellingError):
                assert values.number(unsettled, Notation("unknown")) == value


@pytest.mark.parametrize(
    "name", ["a.csv", "mission.toml", "tables.json", "servers.csv", "traffic.csv", "tiers.csv", "hosts.csv"]
)
def test_damaged_files(tmp_path, name):
    shutil.copytree(FROZEN, tmp_path, dirs_exist_ok=True)
    originals = list(SAVED.values()) if name == "a.csv" else [(FROZEN / name).read_text()]
    generator, loaded = random.Random(name), 0
    for _ in range(120 * EFFORT):
        content = generator.choice(originals)
        for _ in range(generator.randint(1, 2)):
            at = generator.randrange(len(content))
            content = content[:at] + text(generator, 2) + content[at + generator.randint(0, 3) :]
        (tmp_path / name).write_text(content, encoding="utf-8")
        with suppress(InputError):
            loaded += bool(
                load(
                    tmp_path / {"a.csv": name, "mission.toml": name, "hosts.csv": "hosts.yaml"}.get(name, "tables.json")
                )
            )
    assert loaded


def containers(data):
    if isinstance(data, dict | list):
        yield data
        for child in data.values() if isinstance(data, dict) else data:
            yield from containers(child)


@pytest.mark.parametrize(
    "name", ["service.yaml", "tables.json", "sites.yaml", "goals.yaml", "purchases.yaml", "hosts.yaml"]
)
def test_misplaced_keys_and_values(name):
    original = yaml.safe_load((FROZEN / name).read_text().replace("model: pump.yaml", "availability: 0.9"))
    generator, loaded, keys = random.Random(name), 0, sorted(every_key())
    for _ in range(200 * EFFORT):
        data = copy.deepcopy(original)
        parts = [part for part in containers(data) if part]
        for part in generator.sample(parts, generator.randint(1, 2)):
            slots = [*part, generator.choice(keys)] if isinstance(part, dict) else range(len(part))
            part[generator.choice(slots)] = copy.deepcopy(generator.choice(generator.choice([ODD, ODD, parts])))
        path = ".".join(generator.choices([*original, *original, *keys, "web", "*"], k=generator.randint(1, 3)))
        overrides = {path: generator.choice(["none", "1", "{}", "[a]"])} if generator.random() < 0.3 else {}
        with suppress(InputError):
            loaded += bool(build(data, overrides, FROZEN))
    assert loaded
