import math
from fractions import Fraction

import pytest

SYSTEM = {
    "scenario": """subsystems:
  - {name: app, cost: 1, mttf: 15 d, mttr: 30 min, need: 4, count: 5}
  - {name: db, cost: 1, mttf: 40 d, mttr: 2 h, need: 2, count: 3}
""",
    "net": """petri:
  places: {app: 5, app_down: 0, db: 3, db_down: 0}
  transitions:
    - {from: app, to: app_down, mean: 15 d, servers: all}
    - {from: app_down, to: app, mean: 30 min, servers: all}
    - {from: db, to: db_down, mean: 40 d, servers: all}
    - {from: db_down, to: db, mean: 2 h, servers: all}
  up_when: {app: 4, db: 2}
""",
    "tree": """fault_tree:
  gates:
    outage: {or: [{at_least: 2, of: [a1, a2, a3, a4, a5]}, {at_least: 2, of: [d1, d2, d3]}]}
  events: {a1: &a {mttf: 15 d, mttr: 30 min}, a2: *a, a3: *a, a4: *a, a5: *a,
           d1: &d {mttf: 40 d, mttr: 2 h}, d2: *d, d3: *d}
""",
}
TWO_ENDINGS = """markov:
  start: new
  transitions: [{from: new, to: 'say "safe"', rate: 3/h}, {from: new, to: <unsafe>, rate: 1/h}]
  reward: {new: 1}
"""


@pytest.fixture
def files(tmp_path):
    for name, text in (SYSTEM | {"endings": TWO_ENDINGS}).items():
        (tmp_path / f"{name}.yaml").write_text(text)
    return {path.stem: path for path in tmp_path.iterdir()}


def test_a_net_a_tree_and_the_planner_agree(run, files):
    app, db = Fraction(720, 721), Fraction(480, 481)
    expected = float(1 - (app**5 + 5 * app**4 * (1 - app)) * (db**3 + 3 * db**2 * (1 - db)))
    planned = run("evaluate", files["scenario"], "--format", "json").json
    net, tree = (run("analyse", files[name], "--format", "json").json for name in ("net", "tree"))
    assert [each["unavailability"] for each in (planned, net, tree)] == pytest.approx([expected] * 3, rel=1e-12, abs=0)
    assert net["outages_per_year"] == pytest.approx(planned["outages_per_year"], rel=1e-9)
    assert net["mean_tokens"]["app"] == pytest.approx(5 * app)
    assert net["firings_per_hour"]["transition 3"] == pytest.approx(3 * db / 960)
    assert tree["cut_set_counts"] == [0, 0, 13, 0, 0]


def test_a_net_and_a_tree_agree_at_a_time(run, files):
    net, tree = (run("analyse", files[name], "--at", "1 h", "--format", "json").json for name in ("net", "tree"))
    assert net["unavailability"] == pytest.approx(tree["unavailability"], rel=1e-10, abs=0)


def test_a_net_as_a_unit_matches_the_planner_over_a_mission(run, files, tmp_path):
    (tmp_path / "whole.yaml").write_text("subsystems: [{name: all, cost: 1, model: net.yaml, count: 1}]")
    parts, whole = (
        run("evaluate", path, "--set", "mission=1 year", "--format", "json").json["unavailability"]
        for path in (files["scenario"], tmp_path / "whole.yaml")
    )
    assert whole == pytest.approx(parts, rel=1e-9)


def test_a_chain_with_two_endings_is_explained_and_solved_at_a_time(run, files):
    refused = run("analyse", files["endings"])
    assert (refused.status, refused.out) == (2, "")
    assert "no unique steady state" in refused.err
    result = run("analyse", files["endings"], "--at", "1 h", "--since", "30 min", "--format", "json").json
    assert result["states"]["new"] == pytest.approx(math.exp(-4))
    assert result["mean_unavailability"] == pytest.approx(1 - (math.exp(-2) - math.exp(-4)) / 2)
    assert result["absorption"] == {"mean_hours": 0.25, "endings": {'say "safe"': 0.75, "<unsafe>": 0.25}}


def test_a_top_event_too_rare_for_a_float_is_not_called_impossible(run, tmp_path):
    (tmp_path / "rare.yaml").write_text("fault_tree: {gates: {top: {and: [a, b]}}, events: {a: 1e-200, b: 1e-200}}")
    result = run("analyse", tmp_path / "rare.yaml", "--format", "json").json
    assert result["unavailability"] > 0
    assert result["availability"] < 1
    assert run("analyse", tmp_path / "rare.yaml").status == 0


def test_names_cannot_break_a_diagram(run, files):
    markdown = run("analyse", files["endings"], "--at", "1 h", "--format", "markdown").out
    assert 's1(["say #34;safe#34;<br>reward 0"])' in markdown
    assert 's0 -->|"1/h"| s2' in markdown


@pytest.mark.parametrize(
    ("name", "options", "file"),
    [
        ("server.yaml", ["--at", "2 d"], "over_time.svg"),
        ("mirror.yaml", [], "endings.csv"),
        ("two-tiers.yaml", [], "places.csv"),
        ("rack.yaml", [], "cut_sets.csv"),
        ("pumps.xml", ["--at", "1 d"], "importance.svg"),
    ],
)
def test_each_example_gives_a_full_report(run, scenarios, tmp_path, name, options, file):
    assert run("analyse", scenarios / "models" / name, *options, "--out", tmp_path).status == 0
    assert "```mermaid\nflowchart" in (tmp_path / "report.md").read_text()
    assert (tmp_path / file).exists()


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("net", ["--at", "5"], "no unit of time"),
        ("net", ["--since", "1 h"], "--at"),
        ("net", ["--order", "2"], "only a fault tree"),
        ("net", ["--top", "x"], "only a fault tree"),
        ("tree", ["--top", "outag"], "Did you mean 'outage'"),
        ("tree", ["--at", "2 h", "--since", "1 h"], "no mean over an interval"),
    ],
)
def test_options_that_do_not_apply_are_refused(run, files, name, options, message):
    done = run("analyse", files[name], *options)
    assert done.status == 2
    assert message in done.err
