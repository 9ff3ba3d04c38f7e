import io
import json
import threading
import zipfile

import pytest

from planner import api
from planner.web import limits
from planner.web.views import VIEWS


def test_the_answer_is_the_command_lines(client, draft, run, shop):
    reply = client.ask(draft)
    (card,) = reply["cards"]
    assert (card["status"], card["cost"], card["parts"]) == ("optimal", 2300, [["web", "3 × small"], ["db", "2"]])
    assert (
        json.loads(client.send(f"jobs/{reply['id']}/files/report.json").content)
        == run("plan", shop, "--format", "json").json
    )
    assert "3 × small" in client.send(f"jobs/{reply['id']}/drawings/design").text


@pytest.mark.parametrize("view", VIEWS)
def test_each_view_has_an_answer_and_a_report(client, draft, view):
    rival = client.call("copy", draft | {"number": 1})
    draft["text"] += "schedule: {years: 2}\n" * (view == "schedule")
    earlier = client.ask(draft, "schedule" if view == "schedule" else "plan")["id"]
    reply = client.ask(draft, view, earlier=earlier, rivals=[rival] * (view == "rivals"))
    assert reply["state"] == "done", reply
    assert reply["sections"]
    assert "(items=" not in json.dumps(reply), "a block is shown as its repr"
    assert client.send(f"jobs/{reply['id']}/files/report.md").text.startswith("# ")


def test_all_files_are_those_of_out(client, draft, run, shop, tmp_path):
    reply = client.send(f"jobs/{client.ask(draft, 'frontier')['id']}/files/all.zip")
    run("frontier", shop, "--out", tmp_path / "out")
    archive = zipfile.ZipFile(io.BytesIO(reply.content))
    assert set(archive.namelist()) == {each.name for each in (tmp_path / "out").glob("[!.]*")}
    assert archive.read("explore.html") == (tmp_path / "out" / "explore.html").read_bytes()


def test_with_no_goal_the_given_design_is_evaluated(client, draft):
    part = "subsystems: [{name: a, cost: 5, availability: 90%, count: 2}]"
    assert client.ask(draft | {"text": part})["cards"][0]["facts"][0] == ["Availability", "99%"]
    (fault,) = client.ask(draft | {"text": part.replace(", count: 2", "")})["faults"]
    assert json.loads(fault["at"]) == ["goal", "target"]


@pytest.mark.parametrize(("how", "state"), [("stop", "done"), ("abandon", "abandoned")])
def test_a_search_shows_its_best_plan_and_can_be_ended(client, draft, held_search, how, state):
    key = client.call("jobs", draft | {"view": "plan"})["id"]
    replies = (client.call(f"jobs/{key}") for _ in range(100))
    best = next(reply["best"][0] for reply in replies if reply["best"])
    assert (best["status"], best["cost"] >= 2300) == ("feasible", True)
    client.call(f"jobs/{key}/{how}", {})
    reply = next(reply for reply in replies if reply["state"] != "running")
    assert reply["state"] == state
    assert client.send(f"jobs/{key}/files/report.md").status == (200 if how == "stop" else 409)


def test_a_table_that_changes_on_disk_is_noticed(client, draft, shop):
    table = shop.with_name("parts.csv")
    table.write_text("name,cost,availability\nweb,5,99%\n")
    asked = draft | {"jobs": [client.ask(draft | {"text": "goal: {target: 99%}\nsubsystems: parts.csv"})["id"]]}
    assert not client.call("changes", asked)["inputs"]
    table.write_text("name,cost,availability\nweb,50,99%\n")
    assert client.call("changes", asked)["inputs"]


def test_the_simulation_is_of_the_plan_and_not_of_todays_fleet(client, draft):
    text = "goal: {target: 99%}\nsubsystems: [{name: a, cost: 5, availability: 80%, current: 1}]"
    reply = client.ask(draft | {"text": text}, "simulate", earlier=client.ask(draft | {"text": text})["id"])
    simulated = json.loads(client.send(f"jobs/{reply['id']}/files/report.json").content)
    assert simulated["unavailability"] == pytest.approx(0.2**3, rel=0.1)


def test_a_stop_hurries_the_report_and_its_charts_are_still_drawn(client, draft, monkeypatch):
    outline, is_slow = api.outline, threading.Event()

    def slowly(report):
        made = outline(report)
        is_slow.set()
        assert report.run.cancel.wait(30)
        return made

    monkeypatch.setattr(api, "outline", slowly)
    monkeypatch.setattr(limits, "SECONDS_AFTER_A_STOP", 0)
    key = client.call("jobs", draft | {"view": "plan"})["id"]
    replies = (client.call(f"jobs/{key}") for _ in range(100))
    assert is_slow.wait(30)
    client.call(f"jobs/{key}/stop", {})
    assert next(reply for reply in replies if reply["state"] != "running")["wasHurried"]
    assert "3 × small" in client.send(f"jobs/{key}/drawings/design").text
