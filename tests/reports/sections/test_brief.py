"""What the terminal shows without --full."""

import json
import sys

import pytest

import planner
from planner.cli import streams

ZONES = {"zones": {"count": 3, "availability": "99.99%"}}
JOURNEYS = [{"name": f"j{at}", "needs": [f"s{at}", f"s{at + 1}"], "target": "99.9%"} for at in range(8)]
RENTED = {"cost": None, "running_cost": "1/h"}
KINDS = {
    "plain": ({}, {}),
    "zones": (ZONES, {"current": 2}),
    "journeys": ({"journeys": JOURNEYS, **ZONES}, {}),
    "scalers": ({"horizon": "1 year"}, RENTED | {"autoscale": {"delay": "0 s"}, "max": 6}),
    "schedule": ({"schedule": {"years": 3, "step": "6 months", "growth": "40%"}}, {}),
    "out of reach": ({"goal": {"target": "99.9%", "budget": 5}, "journeys": JOURNEYS}, {}),
}


def written(folder, count=10, top=None, each=None):
    part = {"cost": 10, "availability": "99.9%", "capacity": 2, **(each or {})}
    part = {key: value for key, value in part.items() if value is not None}
    subsystems = [{"name": f"s{at}", **part} for at in range(count)]
    data = {"goal": {"target": "99.9%"}, "demand": 3, "subsystems": subsystems, **(top or {})}
    (file := folder / "s.json").write_text(json.dumps(data))
    return file


@pytest.mark.parametrize("kind", KINDS)
def test_ten_subsystems_fit_in_fifty_lines(run, tmp_path, kind):
    done = run("schedule" if kind == "schedule" else "plan", written(tmp_path, 10, *KINDS[kind]))
    assert done.status == (kind == "out of reach"), done.err
    assert len((done.out + done.err).splitlines()) <= 50
    assert all(f"\ns{at} " in done.out for at in range(10)) and "it is proved" in done.out


def test_of_hundreds_the_weakest_are_shown_and_five_names_stand_for_all(run, tmp_path):
    file = written(tmp_path, 200, each={"count": 2})
    out = run("evaluate", file, "--set", "subsystems.s150.availability=90%").out
    assert len(out.splitlines()) <= 50 and "\ns150 " in out and "20 of 200 rows" in out
    assert "s0, s1, s2, s3 and 196 more." in out


@pytest.mark.parametrize("more", [(), ("--full",)])
def test_a_warning_is_printed_once(run, tmp_path, more):
    done = run("plan", written(tmp_path, 1, each={"current": 2}), *more)
    assert (done.err.count("bought again"), done.out.count("bought again")) == (1, 0)
    assert "1 warning" in done.out


def test_text_that_leaves_the_screen_takes_its_warnings_along(run, tmp_path, monkeypatch):
    monkeypatch.setattr(streams, "is_terminal", lambda stream: stream is sys.stderr)
    assert "bought again" in run("plan", written(tmp_path, 1, each={"current": 2})).out


def test_a_safe_approximation_is_no_warning_and_a_hopeful_one_is_always_shown(run, tmp_path):
    file = written(tmp_path, 1, *KINDS["scalers"])
    short, full = run("plan", file), run("plan", file, "--full").out
    assert "pessimistic" not in short.out + short.err
    assert "Warnings" not in full and "pessimistic" in full.partition("Approximations")[2]
    disks = {"name": "disks", "cost": 1, "mttf": "10 years", "mttr": "1 d", "capacity": "4 TB", "count": 3}
    store = planner.build({"demand": "4 TB", "subsystems": [disks | {"durability": "3 nines"}]})
    text = planner.render(planner.evaluate(store), full=False)
    assert "the usual 1e-15 a bit" in text and "destruction of a site" in text


@pytest.mark.parametrize("command", ["compare", "sensitivity", "frontier", "simulate", "inject"])
def test_other_commands_are_short_too_and_say_what_is_not_counted(run, tmp_path, command):
    observed = {"availability": None, "observed": {"failures": 3, "exposure": "20 years"}, "mttr": "8 h"}
    done = run(command, written(tmp_path, 10, each=observed | {"max": 3}))
    assert len((done.out + done.err).splitlines()) <= 50
    assert command == "inject" or "with no margin" in done.out


def test_more_nines_than_a_model_can_tell_come_with_a_word(run, tmp_path):
    out = run("evaluate", written(tmp_path, 1, each={"count": 13})).out
    assert "Do not count on so many nines" in out.splitlines()[0] and "<1 s" in out
    assert "Do not count" not in run("evaluate", written(tmp_path, 1, each={"count": 3})).out
