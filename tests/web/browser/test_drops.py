"""A dropped file is used, or the page says how to use it."""

import yaml

from tests.web.browser.driving import (
    cell,
    downloaded,
    drop,
    expect,
    expect_cost,
    fill,
    group,
    look,
    pick,
    press,
    view,
    written,
)

PRICES = "Model,Price,Availability,Capacity (qps)\nr1,100,99.9%,1000\nr2,150,99.9%,3000\n"
TRACE = "time,Requests per second\n2026-01-01 00:00,1500\n2026-01-01 01:00,5000\n"
NODES = "name,vcpu,ram_gb,hour\nn2,2,8,1\n"
INCIDENTS = """Service,Started,Resolved
Web,2026-01-01 00:00,2026-01-01 01:00
Mail,2026-01-05 00:00,2026-01-05 09:00
Web,2026-01-09 07:00,2026-01-09 08:00
"""
WORKLOAD = """apiVersion: apps/v1
kind: Deployment
metadata: {{name: {0}}}
spec:
  replicas: 2
  selector: {{matchLabels: {{app: {0}}}}}
  template: {{metadata: {{labels: {{app: {0}}}}}, spec: {{containers: [{{name: main}}]}}}}
"""


def test_a_price_list_and_a_trace_give_a_new_scenario_its_plan_and_its_zip_opens_again(show):
    page = show()
    drop(page, {"prices.csv": PRICES}, "Hardware")
    expect_cost(page, "200 USD")
    expect(cell(page, "Capacity of r2")).to_have_value("3000 qps")
    drop(page, {"day.csv": TRACE}, "Demand")
    expect(cell(page, "Unit")).to_have_accessible_description(
        "Unit: the trace is in Requests per second, and capacities in qps. "
        "If it counts the same thing, give qps as its unit, and 1 as its factor"
    )
    cell(page, "Unit").fill("qps")
    cell(page, "Factor").fill("1")
    expect_cost(page, "450 USD")
    archive = downloaded(page, "Scenario", "scenario.yaml")
    page = show()
    drop(page, {"scenario (1).zip": list(archive)})
    expect_cost(page, "450 USD")


def test_a_price_list_that_nothing_uses_says_so_and_its_advice_can_be_followed(show):
    page = show("goal: {target: 99.9%}\nsubsystems: [{name: web, cost: 7, availability: 99.9%}]\n")
    drop(page, {"prices.csv": "Model,Price,Colour\nr1,100,red\n"}, "Hardware")
    hardware = page.get_by_role("region", name="Hardware")
    expect(hardware).to_contain_text("plays no part in the answer")
    press(hardware, "+ Use it for a subsystem")
    expect(page.locator("#decision")).to_contain_text("or give it under defaults")
    cell(hardware, "Availability").fill("99%")
    expect_cost(page, "200")
    expect(view(page, "Plan")).to_contain_text("prices.csv")
    report = downloaded(page, "Plan", "JSON").decode()
    assert "prices.csv" in report and "planner-" not in report + page.locator("#answer").inner_text()


def test_manifests_start_a_scenario_and_incidents_give_it_outages(show):
    page = show()
    drop(page, {"app.yaml": "---\n".join(map(WORKLOAD.format, ("web", "db")))}, "Start a new scenario")
    pod = page.get_by_role("region", name="Every pod")
    expect(cell(pod, "Unit price")).to_have_attribute("aria-invalid", "true")
    cell(page, "Availability target").fill("95%")
    for label, value in {"Unit price": "1", "Fails every (mttf)": "30 d", "Repair takes (mttr)": "5 min"}.items():
        cell(pod, label).fill(value)
    zones = page.get_by_role("region", name="Zones")
    for label, value in {"Number of zones": "2", "Fails every (mttf)": "9 years", "Repair takes (mttr)": "1 h"}.items():
        cell(zones, label).fill(value)
    expect_cost(page, "2")
    press(pod, "+ Add a setting")
    pick(page, "Fewest units")
    cell(pod, "Fewest units").fill("2")
    expect_cost(page, "4")
    drop(page, {"incidents.csv": INCIDENTS}, "Incidents")
    expect(cell(page, "Outages: component of web")).to_have_value("Web")
    expect(page.locator("#decision[data-state=fresh] .tiles dd").nth(1)).to_contain_text("98.9")  # 2 h of 200.
    drop(page, {"more.yaml": WORKLOAD.format("cache")})
    pick(page, "Add it to this scenario")
    expect(page.locator("#notices")).to_contain_text("more.yaml")
    assert yaml.safe_load(written(page))["kubernetes"] == ["app.yaml", "more.yaml"]


def test_a_trace_that_is_mended_on_disk_is_read_again(visit, serve, shop):
    trace = shop.with_name("day.csv")
    trace.write_text(TRACE.replace("5000", "lots"))
    shop.write_text(shop.read_text() + "demand: {file: day.csv}\n")
    page = visit(serve(shop).address)
    expect(page.locator("#decision .faults")).to_contain_text("day.csv, line 3")
    expect(page.locator("#decision .faults")).not_to_contain_text(shop.parent.name)
    trace.write_text(TRACE)
    look(page)
    expect_cost(page, "2,300 USD")


def test_manifests_a_trace_and_a_price_list_give_a_plan_on_nodes_that_scale(show):
    asking = WORKLOAD.replace("main", "main, resources: {{requests: {{cpu: 1, memory: 1Gi}}}}")
    manifests = "---\n".join(map(asking.format, ("loadgenerator", "web", "a", "b", "c")))
    page = show()
    drop(page, {"day.csv": TRACE, "nodes.csv": NODES, "app.yaml": manifests}, "Start a new scenario")
    for name, role in (("day.csv", "Demand"), ("nodes.csv", "Hardware")):
        page.get_by_text(f"What does {name} hold?").wait_for()
        pick(page, role)
    expect(group(page, "Hardware")).to_contain_text("Its columns: name, vcpu, ram_gb, hour.")
    press(page, "Remove loadgenerator")
    expect(cell(page, "Name of loadgenerator")).to_have_count(0)
    fill(page, "Goal", {"Availability target": "90%"})
    failures = {"Fails every (mttf)": "1 year", "Repair takes (mttr)": "5 min"}
    for name, more in {"Every pod": {}, "Zones": {"Number of zones": "1"}}.items():
        fill(page, name, failures | more)
    expect(group(page, "Hardware")).to_contain_text("every class that it matches lacks")
    fill(page, "Hardware", failures | {"Running cost column": "hour"})
    expect(page.locator("#decision")).to_contain_text("And 3 more like it")
    fill(page, "Hardware", {"Memory column": "ram_gb"})
    press(page, "Name, money and more / Count running costs over")
    page.keyboard.type("100 h")
    press(page, "+ Scale a subsystem")
    pick(page, "web")
    fill(page, "Scaling", {"Capacity of web": "2500", "Scaling up takes of web": "0 s"})
    fill(page, "Hosts", {"Scaling up takes of pool-1": "0 s"})
    expect_cost(page, "250")  # Four pods take two nodes for half the time, and five take three.
