from fractions import Fraction

import pytest

from planner.readers import limits
from planner.readers.load import load
from tests.readers.reading import CLASSES, PLAIN, TIMED, ZONES, faults, file, write


@pytest.mark.parametrize(
    ("top", "subsystem", "key", "words"),
    [
        ("", "name: a, cost: 1, reliabilty: 0.9", "reliabilty", "Did you mean 'reliability'?"),
        ("", "nmae: a, cost: 1, reliability: 0.9", "nmae", "Did you mean 'name'?"),
        ("", "name: a, cost: 1, unreliability: 0.1", "unreliability", "Write unavailability"),
        ("", f"{PLAIN}, max_count: 3", "max_count", "Write max"),
        ("", f"{PLAIN}, discount: 3", "discount", "Write 3%"),
        ("target: 0.9", PLAIN, "target", "under goal"),
        ("", "name: a", "a", "no cost, availability or hardware"),
        ("", "name: a, availability: 0.9", "cost", "missing"),
        ("", "name: a, cost: 1", "a", "how it fails"),
        ("", "name: a, cost: 1, mttf: 9 h", "mttf", "no mttr"),
        ("", f"{PLAIN}, afr: 1%", "afr", "availability is given as well"),
        ("", f"{PLAIN}, mttr: 1 h", "mttr", "no use beside availability"),
        ("", f"{TIMED}, repair: {{fixed: 1 h}}", "repair", "mttr is given as well"),
        ("", "name: a, cost: 1, mttf: 0 h, mttr: 1 h", "mttf", "zero"),
        ("", "name: a, cost: 1, mttr: 1 h, observed: {failures: 0, exposure: 9 d}", "failures", "goal.confidence"),
        ("", "name: a, cost: 1, mttr: 1 h, life: {}", "life", "0 distributions"),
        ("", "name: a, cost: 1, mttr: 1 h, life: {weibull: {shape: 1e-9, scale: 1 h}}", "shape", "0.05 to 100"),
        ("", "name: a, cost: 1, mttr: 1 h, life: {lognormal: {sigma: 1}}", "lognormal", "median or a mean"),
        ("", "name: a, cost: 1, model: absent.yaml", "model", "absent.yaml: no such file"),
        ("", "name: a, cost: 1, model: a.yaml", "a.yaml", "a scenario, not a model"),
        ("", f"{PLAIN}, repair_crews: 1", "repair_crews", "only a probability"),
        ("", f"{PLAIN}, standby: cold", "standby", "only a probability"),
        ("", f"{PLAIN}, switch: 99%", "switch", "only a probability"),
        ("", f"{PLAIN}, failover_time: 1 s", "failover_time", "only a probability"),
        ("mission: 1 d", "name: a, cost: 1, mttf: 9 h, repair_crews: 1", "repair_crews", "no mttr"),
        ("", f"{PLAIN}, need: majorty", "need", "Did you mean 'majority'?"),
        ("", f"{PLAIN}, need: 0", "need", "below 1"),
        ("", f"{PLAIN}, need: 1e12", "need", "limit of 1,000,000"),
        ("", f"{PLAIN}, min: 3, max: 2", "max", "below min"),
        ("", f"{PLAIN}, max: 2, count: 3", "count", "above max"),
        ("", f"{PLAIN}, external: true, count: 2", "count", "external"),
        (ZONES, f"{PLAIN}, external: true, spread: 1", "spread", "external"),
        ("", f"{PLAIN}, shards: auto", "shards", "own demand"),
        ("", f"{PLAIN}, demand: 5", "demand", "no capacity"),
        ("", f"{PLAIN}, capacity: 1, demand: 5, load: 2", "load", "has its own"),
        ("", f"{PLAIN}, capacity: {{vcpu: 1}}, demand: {{cpu: 5}}", "demand", "Did you mean 'vcpu'?"),
        ("demand: 5", f"{PLAIN}, capacity: {{vcpu: 1}}", "a", "named dimensions"),
        ("demand: 5 kW", f"{PLAIN}, capacity: 4 TB", "capacity", "TB cannot be compared with kW"),
        ("demand: 2000", f"{PLAIN}, capacity: 250 kW", "demand", "has no unit"),
        ("demand: [{level: 1, share: 0}]", PLAIN, "demand", "every share is zero"),
        ("demand: [{level: 1, share: 70%}, {level: 2, share: 30}]", PLAIN, "demand", "all alike"),
        ("promised: 5", PLAIN, "promised", "there is none"),
        ("", f"{PLAIN}, running_cost: 1/h", "running_cost", "horizon"),
        ("", f"{PLAIN}, price_breaks: {{0: 1}}", "0", "from 1"),
        ("", f"{PLAIN}, uses: {{power: 1,200}}", "200", "A comma inside"),
        ("currency: EUR", "name: a, cost: $1, availability: 0.9", "cost", "one currency"),
        ("goal: {limits: {pwer: 1}}", f"{PLAIN}, uses: {{power: 1}}", "pwer", "Did you mean 'power'?"),
        ("goal: {survive_zones: 1}", PLAIN, "survive_zones", "no zones"),
        (f"{ZONES}\ngoal: {{survive_zones: 3}}", PLAIN, "survive_zones", "more than the 2"),
        ("goal: {minimise: total_cost}", PLAIN, "minimise", "sla"),
        ("goal: {confidence: 100%}", PLAIN, "confidence", "no bound"),
        ("sla: {credits: [{below: 99%, credit: 1%}, {below: 0.99, credit: 2%}]}", PLAIN, "below", "already"),
        ("", f"{PLAIN}, spread: 2", "spread", "no zones"),
        (ZONES, f"{PLAIN}, spread: 3", "spread", "1 to 2"),
        (ZONES, f"{PLAIN}, spread: [zone1]", "spread", "Did you mean 'zone-1'?"),
        ("zones: {count: 2, mttf: 1 d}", PLAIN, "mttf", "no mttr"),
        ("zones: [{name: z, availability: 0.9, region: r}]", PLAIN, "region", "no region"),
        ("regions: [{name: r, availability: 0.9}]", PLAIN, "r", "no zone lies"),
        (CLASSES, "name: a, hardware: [x, z]", "hardware", "no class is named 'z'"),
        (CLASSES, "name: a, hardware: [x, x]", "hardware", "twice"),
        (CLASSES, "name: a, hardware: [x], cost: 1", "cost", "Move it to the class"),
        (CLASSES, "name: a, hardware: all, current: 2", "current", "{x: 2}"),
        (CLASSES, "name: a, hardware: x, count: {y: 2}", "y", "not among"),
        (CLASSES, "name: a, hardware: all, mix: false, count: {x: 1, y: 2}", "count", "mix"),
        (CLASSES, "name: x, cost: 1, availability: 0.9", "name", "also a class"),
        (CLASSES.replace("2,", "2, capacity: 1,"), "name: a, hardware: all", "hardware", "'x' has no capacity"),
        ("", "name: a, same_as: a", "same_as", "leads back"),
        ("structure: {all: [a, b]}", PLAIN, "all", "no subsystem is named 'b'"),
        ("structure: {at_least: 2, of: [a]}", PLAIN, "at_least", "more than"),
        ("structure: {sum: [a, a]}", PLAIN, "sum", "twice"),
        ("structure: {all: [a], any: [a]}", PLAIN, "structure", "one inside the other"),
    ],
)
def test_one_slip_is_one_fault(tmp_path, top, subsystem, key, words):
    (fault,) = faults(file(tmp_path, top, subsystem))
    assert fault.key.endswith(key) or (key == "a.yaml" and fault.place.file.endswith(key))
    assert words in str(fault)
    assert fault.remedy


def test_all_faults_come_together_in_order(tmp_path):
    subsystems = ("name: a, cost: x, reliability: 4", "name: a, cost: 1, afr: 1%", "name: b, same_as: c, max: 2")
    found = faults(file(tmp_path, "goal: {target: 0.001}\nstructure: {any: [a]}", *subsystems))
    assert [(fault.place.line, fault.key) for fault in found] == [
        (1, "goal.target"),
        (2, "structure"),
        (4, "subsystems.a.cost"),
        (4, "subsystems.a.reliability"),
        (5, "subsystems.a.name"),
        (6, "subsystems.b.same_as"),
    ]


def test_reading_stops_at_the_limit_of_faults(tmp_path):
    found = faults(file(tmp_path, "", *(f"name: s{n}, cost: x" for n in range(1000))))
    assert len(found) == limits.FAULTS + 1
    assert "stopped" in str(found[-1])


@pytest.mark.parametrize(
    ("top", "subsystem", "words"),
    [
        ("", f"{PLAIN}, capacity: 5", "no demand"),
        ("demand: 5", PLAIN, "demand plays no part"),
        ("", f"{PLAIN}, load: 2", "load: has no effect"),
        ("", f"{PLAIN}, need: 3, count: 2", "fewer than the 3"),
        ("goal: {max_utilisation: 70%}", PLAIN, "max_utilisation: has no effect"),
        ("goal: {confidence: 95}", PLAIN, "confidence: has no effect"),
        ("demand: 3e6", f"{PLAIN}, capacity: 2 m", "taken to be in m"),
        ("demand: 7000", f"{PLAIN}, capacity: 6 kqps", "counted singly"),
    ],
)
def test_what_is_valid_but_idle_draws_a_warning(tmp_path, top, subsystem, words):
    (warning,) = load(file(tmp_path, top, subsystem)).warnings
    assert words in warning


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("hardware: x, count: 2", {"count": (2,), "mix": False}),
        ("hardware: all, count: 2", {"count": 2}),
        ("hardware: all, count: 0", {"count": (0, 0), "min": 0}),
        ("hardware: [y, x], count: {x: 1, y: 2}", {"count": (2, 1), "mix": True}),
        ("hardware: all, external: true", {"count": 1}),
        ("hardware: x, need: Byzantine, max: none", {"pooling": "each", "max": None}),
    ],
)
def test_defaults_that_depend_on_other_keys(tmp_path, keys, expected):
    (subsystem,) = load(file(tmp_path, CLASSES, f"name: a, {keys}")).subsystems
    assert {key: getattr(subsystem, key) for key in expected} == expected


def test_a_copy_of_a_copy_refers_to_the_original(tmp_path):
    scenario = load(file(tmp_path, ZONES, "name: c, same_as: b", "name: b, same_as: a, spread: 1", PLAIN))
    assert [(each.same_as, each.spread) for each in scenario.subsystems] == [("a", (0, 1)), ("a", (0,)), (None, (0, 1))]
    assert "takes this from 'a'" in str(faults(file(tmp_path, "", PLAIN, "name: b, same_as: a, max: 2"))[0])


def test_observed_without_confidence_is_the_plain_ratio_and_mtbf_is_noted(tmp_path):
    observed = "name: a, cost: 1, mttr: 1 h, observed: {failures: 4, exposure: 10 d}"
    scenario = load(file(tmp_path, "", observed, "name: b, cost: 1, mtbf: 60 h, mttr: 1 h"))
    assert [unit.reliability.mttf for unit in scenario.hardware.values()] == [60, 60]
    assert ["mtbf" in note for note in scenario.notes] == [True, False]


def test_demands_that_share_a_class_share_a_unit(tmp_path):
    top = (
        "hardware: {x: {cost: 1, availability: 0.9, capacity: 500 GB}, y: {cost: 1, availability: 0.9, capacity: 2 kW}}"
    )
    wants = ("a, hardware: x, demand: 2 TB", "b, hardware: x, demand: 1 PB", "c, hardware: y, demand: 9000 W")
    scenario = load(file(tmp_path, top, *(f"name: {each}" for each in wants)))
    assert [each.demand[""] / each.hardware[0].capacity[""] for each in scenario.subsystems] == [4, 2000, 4.5]


def test_a_curve_merges_levels_and_keeps_thirds_exact(tmp_path):
    curve = "[{level: 9, share: 1/3}, {level: 1, share: 1/3}, {level: 7, share: 1/3}, {level: 2, share: 0}]"
    demand = load(file(tmp_path, f"demand: {curve}\npromised: 6", f"{PLAIN}, capacity: 1")).demand
    assert demand.levels == (1, 6)
    assert Fraction(demand.weights[0]) / Fraction(sum(demand.weights)) == Fraction(1, 3)


def test_a_repeated_key_on_the_last_line_of_toml_is_named(tmp_path):
    (fault,) = faults(write(tmp_path, "s.toml", "[goal]\nbudget = 1\nbudget = 2"))
    assert fault.place.line == 3
    assert "budget" in fault.problem
