"""The document to sign."""

import datetime
import io
import json
import re
import shutil
import subprocess
import threading

import openpyxl
import pytest

import planner

CHROMIUM = shutil.which("chromium") or shutil.which("google-chrome")
SIGNED = {"prepared_by": "Platform team", "date": "2026-10-01"}


def offer(vendor, cost, **more):
    return {"vendor": vendor, "cost": cost, "availability": "99.9%", **more}


SHOP = {
    "name": "Shop",
    "currency": "USD",
    "horizon": "2.5 years",
    "goal": {"target": "99.99%"},
    "vendors": {"Acme": {"fixed_cost": 500}},
    "hardware": {
        "a1": offer("Acme", 1000, running_cost="100/year"),
        "b1": offer("Bolt", 1500, running_cost="100/year"),
        "b2": offer("Bolt", 400),
        "old": {"cost": 1, "owned": 3, "stock": 0, "availability": "50%"},
    },
    "subsystems": [
        {"name": "web", "hardware": ["a1", "b1", "old"], "current": {"old": 3}},
        {"name": "cache", "hardware": "b2", "count": 2, "current": 2},
    ],
}


def recommended(data, **options):
    return planner.recommend(planner.build(data), **options)


def first_page(result):
    return " ".join(planner.render(result).partition("Approved by")[0].split())


@pytest.fixture(scope="module")
def shop():
    return recommended(SHOP, **SIGNED)


@pytest.mark.parametrize(
    "words",
    [
        "Buy 2 × a1 and 2 × b2 for 3,300 USD (500 USD of it one-off costs).",
        "Running costs come to 500 USD over 2.5 years, which makes 3,800 USD",
        "Prepared by Platform team on 2026-10-01",
        "Acme a1 2 1,000 2,000 Acme one-off cost 1 500 2,500 Bolt b2 2 400 800 800",
        "3 × old and 2 × b2 of today's fleet, which the plan does not use again.",
        "Year 1 3,300 200 3,500 Year 2 0 200 200 Year 3 (182 d) 0 100 100",
        "Today's fleet misses the goal: it gives 87.49% availability",
        "Acme gets 76% of the order. Without Acme, the best plan costs 500 USD (13%) more.",
        "To be approved: purchases of 3,300 USD and running costs of 500 USD.",
    ],
)
def test_the_first_page_says(shop, words):
    assert words in first_page(shop)


def test_every_format_has_the_decision_who_prepared_it_and_a_place_to_sign(shop, tmp_path):
    planner.save(shop, tmp_path)
    sheet = openpyxl.load_workbook(io.BytesIO((tmp_path / "report.xlsx").read_bytes()))["summary"]
    texts = [planner.render(shop, each) for each in ("text", "markdown", "html")]
    for text in (*texts, shop._repr_html_(), " ".join(row[0] for row in sheet.values)):
        assert all(words in text for words in ("Buy 2 × a1", "Platform team on 2026-10-01", "Approved by", "Signature"))
    data = json.loads(planner.render(shop, "json"))
    assert (data["prepared_by"], data["date"]) == ("Platform team", "2026-10-01")
    assert sum(year["purchase_cost"] + year["running_cost"] for year in data["cash_flow"]) == data["cost"] == 3800
    assert {each["hardware"]: each["count"] for each in data["retired"]} == {"b2": 2, "old": 3}
    assert [data["without_winner"][key] for key in ("kind", "name", "cost")] == ["vendor", "Acme", 4300]
    assert [row["budget"] for row in data["spending"]] == [3040, 3420, 4180, 4560]


def test_the_same_input_gives_the_same_bytes_and_no_date_is_made_up(shop):
    again = recommended(SHOP, prepared_by=" Platform\nteam ", date=datetime.datetime(2026, 10, 1, 9, 30))
    assert planner.render(again, "html") == planner.render(shop, "html")
    unsigned = planner.render(recommended(SHOP))
    assert not re.search(r"\d{4}-\d\d-\d\d|Prepared on", unsigned) and "Prepared by  ____" in unsigned


@pytest.mark.parametrize(
    ("option", "value"),
    [("--date", "01/02/2027"), ("--date", "2027-02-30"), ("--date", "today"), ("--prepared-by", "x" * 81)],
)
def test_a_bad_date_or_name_is_refused(run, scenarios, option, value):
    done = run("recommend", scenarios / "raft.yaml", option, value)
    assert (done.status, done.out) == (2, "") and done.err.startswith(f"error: {option}: ")


def test_remarks_on_reading_are_not_signed_but_offers_left_out_are(tmp_path):
    (tmp_path / "q.csv").write_text("Model,Price,Availability,Colour\na1,100,99.9%,red\nunpriced,,99.9%,blue\n")
    web = {"name": "web", "hardware": "all"}
    result = recommended({"goal": {"target": "99%"}, "hardware": str(tmp_path / "q.csv"), "subsystems": [web]})
    document = planner.render(result, "markdown")
    assert ("Colour" in document, "unpriced" in document) == (False, True)
    assert any("Colour" in each for each in json.loads(planner.render(result, "json"))["warnings"])


def test_the_name_stays_text():
    result = recommended(SHOP, prepared_by="<b>x</b> | *y*")
    assert "<b>" not in planner.render(result, "html")
    assert r"| Prepared by | \<b\>x\</b\> \| \*y\* |" in planner.render(result, "markdown")


@pytest.mark.parametrize("name", ["procurement", "budget", "durable-store", "wear-out", "three-zones"])
def test_method_keys_and_files_stay_in_the_appendix(scenarios, name):
    result = planner.recommend(planner.load(scenarios / f"{name}.yaml"))
    before, _, appendix = planner.render(result).partition("APPENDIX")
    before = re.sub(r"(?m)^Check .*", "", before)  # A warning names the key to mend.
    assert not re.search(r"pulp|scipy|programme|optimal|infeasible|`|--\w|\.csv|\.yaml|[Nn]ext safer", before)
    assert "Proved by" in appendix


def test_rent_is_not_called_a_purchase():
    web = {"name": "web", "running_cost": "1/h", "availability": "99%", "current": 5}
    dns = {"name": "dns", "external": True, "availability": "99.999%", "current": 1}
    page = first_page(recommended({"goal": {"target": "99.9%"}, "horizon": "100 h", "subsystems": [web, dns]}))
    assert page.startswith("Rent 2 × web. Running costs come to 200 over 4.17 d.")
    assert "retired" not in page and "Item Quantity Rent" in page


def crowded(vendors):
    """As full as a first page gets: thirty subsystems, long names, large amounts and every kind of risk."""
    hardware, subsystems = {}, []
    for at in range(30):
        old, *names = (f"Rack server with two processors, model {at}{letter}" for letter in "oab")
        common = {"mttf": "2 years", "mttr": "2 h", "capacity": 10, "running_cost": "12345.67/year"}
        hardware[old] = common | {"cost": 1, "capacity": 1, "owned": 1, "stock": 0}
        for side, name in enumerate(names):
            vendor = f"Vendor {(at + side) % vendors} Systems International Holdings"
            hardware[name] = common | {
                "cost": f"{900_000 + 7 * at + side}.55 EUR",
                "vendor": vendor,
                "lead_time": "60 d",
            }
        subsystems.append({"name": f"a service with a long name {at}", "hardware": [old, *names], "current": {old: 1}})
        subsystems[-1]["max"] = 2
    return {
        "name": "Renewal of the European and North American order-processing and fulfilment platforms",
        "currency": "USD",
        "exchange_rates": {"EUR": 1.0825, "GBP": 1.3},
        "horizon": "12 years",
        "goal": {"target": "99.5%", "budget": 35_000_000},
        "demand": 10,
        "hardware": hardware,
        "subsystems": subsystems,
    }


def without_the_appendixs_searches(data):
    cancel = threading.Event()

    def progress(doing):
        if doing == "spending less or more":
            cancel.set()

    return recommended(
        data, prepared_by="Capacity planning and procurement, " * 2, date="2026-12-01", cancel=cancel, progress=progress
    )


@pytest.fixture(scope="module", params=[3, 12])
def long_order(request):
    return without_the_appendixs_searches(crowded(request.param))


def test_a_long_order_is_condensed_and_still_adds_up(long_order):
    tables, chosen = planner.tables(long_order), long_order.plan.evaluation
    brief = tables["order_by_vendor"]
    assert (len(brief), len(tables["order"])) == (9, 30)
    assert [brief["total"].sum(), brief["vendor_total"].sum()] == pytest.approx([float(chosen.purchase_cost)] * 2)
    for name, years in (("cash_flow_in_brief", 6), ("cash_flow", 12)):
        assert (len(tables[name]), tables[name]["total"].sum()) == (years, pytest.approx(float(chosen.cost)))


def printed_pages(result, paper, folder):
    """Of the first page alone."""
    style = f"@page {{ size: {paper} }} body > :not(.first-page) {{ display: none }}</style>"
    (folder / "page.html").write_text(planner.render(result, "html").replace("</style>", style), encoding="utf-8")
    flags = ["--headless", "--no-sandbox", "--disable-background-networking", f"--user-data-dir={folder / 'profile'}"]
    command = [CHROMIUM, *flags, f"--print-to-pdf={folder / 'page.pdf'}", (folder / "page.html").as_uri()]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    return len(re.findall(rb"/Type\s*/Page\b", (folder / "page.pdf").read_bytes()))


@pytest.mark.skipif(CHROMIUM is None, reason="printing needs Chromium")
def test_the_fullest_first_page_is_one_page(long_order, tmp_path):
    assert printed_pages(long_order, "letter", tmp_path) == 1  # A4 is taller, and nearly as wide.


def test_the_chance_of_losing_data_is_also_given_as_odds():
    # One drive that fails once in 1,234,567 years.
    store = {"name": "s", "cost": 1, "mttf": "1234567 years", "mttr": "1 h", "durability": "5 nines"}
    summary = planner.render(planner.recommend(planner.build({"subsystems": [store]})), "markdown")
    assert "a yearly chance of data loss of 8.1e-7. That chance is 1 in 1.2 million." in summary


def test_a_usable_terabyte_is_priced_with_its_servers_and_racks():
    """120 drives hold 1,000 TB and fill 10 servers. They take 30 of the 40 units of height in use in the one rack."""
    drives = {"cost": 150, "capacity": "10 TB", "afr": "1%", "mttr": "1 d", "uses": {"bays": 1, "height": 0.25}}
    data = {
        "enclosures": {
            "server": {"cost": 6000, "holds": {"bays": 12}},
            "rack": {"cost": 8000, "holds": {"height": 42}},
        },
        "subsystems": [
            {"name": "vault", **drives, "need": 10, "count": 12, "shards": 10, "durability": "2 nines"},
            {"name": "web", "cost": 400, "availability": "99%", "count": 5, "uses": {"height": 2}},
        ],
    }
    result = recommended(data)
    assert json.loads(planner.render(result, "json"))["subsystems"][0]["store"]["cost_per_usable_tb"] == 18 + 60 + 6
    assert planner.tables(result)["stores"]["cost_per_usable_tb"][0] == 84
    assert "at 84 a usable TB, or 88 with the rest of the plan." in first_page(result)
    assert "leaves out the destruction of a site" in first_page(result)


def test_what_may_err_towards_hope_stands_above_the_signatures_and_what_is_safe_does_not():
    life = {"weibull": {"shape": 2, "scale": "1 year"}}
    pumps = {"name": "pumps", "cost": 1, "mttf": "1 year", "mttr": "4 h", "load": 0, "failover_time": "1 min"}
    demand = [{"level": 10, "share": "99.9999%"}, {"level": 100, "share": "0.0001%"}]
    web = {"name": "web", "cost": 1, "availability": "99.999%", "capacity": 10}
    store = {"name": "store", "cost": 1, "life": life, "mttr": "4 h", "load": 0, "durability": "3 nines"}
    result = recommended({"goal": {"target": "99.99%"}, "demand": demand, "subsystems": [pumps, web, store]})
    page, _, rest = planner.render(result).partition("Approved by")
    for words in ("holds for units of mixed ages", "cannot serve the peak of 100"):
        assert words in page and words not in rest
    assert "errs towards more downtime" in rest and "errs towards more downtime" not in page


def quoted(**more):
    """Acme sells in euros, and its least order is one more than is needed."""
    terms = {"description": "1U server", "valid_until": "2026-09-30", "min_order": 3, "lead_time": "TBC"}
    hardware = {"a1": offer("Acme", "100 EUR", **terms), "b1": offer("Bolt", 400)}
    data = {"currency": "USD", "exchange_rates": {"EUR": 1}, "goal": {"target": "99.99%"}, "hardware": hardware}
    return recommended(data | {"subsystems": [{"name": "web", "hardware": "all"}]} | more, **SIGNED)


@pytest.mark.parametrize("term", [{}, {"schedule": {"years": 1, "step": "6 months"}}])
def test_only_the_risks_of_what_is_bought_are_named(term):
    risks = ("1U server", "1 EUR at 1 USD", "expired on 2026-09-30", "No lead time is confirmed for a1")
    page = first_page(quoted(**term))
    assert [words for words in risks if words not in page] == []
    page = first_page(quoted(**term, exchange_rates={"EUR": 5}))
    assert [words for words in risks if words in page] == []


def test_units_that_a_least_order_leaves_idle_are_named():
    page = first_page(quoted(subsystems=[{"name": "web", "hardware": "all", "max": 2}]))
    assert "Buy 3 × a1" in page and "1 × a1 will stand idle from the first day." in page


def test_a_schedule_that_rents_buys_nothing():
    web = {"name": "web", "running_cost": "100/year", "availability": "99.9%", "capacity": 1}
    terms = {"years": 2, "growth": [0, "100%"]}
    result = recommended({"goal": {"target": "99%"}, "demand": 1, "schedule": terms, "subsystems": [web]})
    assert first_page(result).startswith("For year 1, rent 1 × web. That costs 300 over 2 years.")
    assert not re.search("Bought|[Bb]uying|Idle|Retired|for 0", planner.render(result))


def test_a_lead_time_alone_is_nothing_to_check_before_signing():
    web = {"name": "web", "cost": 1, "availability": "99.9%", "lead_time": "4-6 weeks"}
    page = first_page(recommended({"goal": {"target": "99%"}, "subsystems": [web]}))
    assert "takes 42 d" in page and "has no effect" not in page


def test_the_decision_names_what_is_rented_only_at_the_peak_and_each_quote_stands_once():
    box = offer("A", 100, capacity=2, description="Two sockets", quote_number="Q-7")
    hardware = {"box": box, "vm": {"running_cost": "40/year", "capacity": 2, "availability": "99.9%"}}
    data = {"goal": {"target": "99%"}, "demand": 2, "schedule": {"years": 4, "growth": [0, 0, 0, "200%"]}}
    web = {"name": "web", "hardware": ["box", "vm"], "mix": True, "max": 4}
    result = recommended(data | {"hardware": hardware, "subsystems": [web]})
    assert "buy 1 × box for 100. Rent up to 2 × vm in year 4." in first_page(result)
    assert planner.render(result).count("Two sockets. Quote Q-7.") == 1
