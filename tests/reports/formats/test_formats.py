import base64
import csv
import io
import json
import math
from decimal import Decimal
from fractions import Fraction
from html.parser import HTMLParser
from itertools import accumulate
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt

from planner.reports import charts
from planner.reports.columns import COUNT, Column, availability_columns, money_column
from planner.reports.document import Bullets, Chart, Code, Facts, Report, Section, Table
from planner.reports.formats import csv as csv_format
from planner.reports.formats import html, markdown, text
from planner.reports.formats import json as json_format

AWKWARD = [
    "a|b",
    "*bold* _it_ `code` ~~gone~~",
    "<script>alert(1)</script>",
    "[link](http://example.invalid) ![x](y)",
    "[red]rich[/red] :smile:",
    "$x^2$ \\frac & &amp;",
    "# heading",
    "1. item",
    "- item",
    "---",
    "ends in \\",
    "数据库",
]


class Page(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.tags, self.texts, self.images = set(), [], []
        self.feed(markup)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.images += [value for key, value in attrs if key == "src"]

    def handle_data(self, data):
        self.texts.append(data.strip())


def names_table(*names):
    return Table("names", [Column("name", "Name"), Column("count", "Units", COUNT)], [(name, -1) for name in names])


def report_of(*blocks, data=None):
    return Report("Title", "Summary.", data or {}, names_table(), lambda: [Section("Section", blocks)])


def everywhere(name):
    return report_of(name, names_table(name), Bullets([name]), Facts([("label", name)]))


@pytest.mark.parametrize("name", AWKWARD)
def test_markdown_shows_names_as_they_were_written(name):
    page = Page(MarkdownIt().enable(["table", "strikethrough"]).render(markdown.render(everywhere(name))))
    assert page.texts.count(name) == 4
    assert page.tags == {"h1", "h2", "p", "strong", "table", "thead", "tbody", "tr", "th", "td", "ul", "li"}


@pytest.mark.parametrize("name", AWKWARD)
def test_html_and_the_terminal_show_names_as_they_were_written(name):
    assert Page(html.render(everywhere(name))).texts.count(name) == 4
    assert text.render(everywhere(name)).count(name) == 4


@pytest.mark.parametrize("render", [text.render, markdown.render, html.render])
def test_control_characters_are_spelt_out(render):
    shown = render(everywhere("a\x1b[2Jb\u202ec"))
    assert "\x1b" not in shown
    assert "\u202e" not in shown
    assert "x1b" in shown


def test_a_line_break_in_a_name_does_not_break_the_table():
    assert "| two lines | -1 |" in markdown.render(report_of(names_table("two\r\nlines")))


def test_code_cannot_close_its_own_fence():
    page = Page(MarkdownIt().render(markdown.render(report_of(Code("```\n# not a heading")))))
    assert "```\n# not a heading" in page.texts


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@SUM(A1)", " =1"])
def test_csv_defuses_formulas_but_not_negative_numbers(name):
    assert list(csv.reader(io.StringIO(csv_format.render_table(names_table(name)))))[1] == [f"'{name}", "-1"]


def test_every_format_takes_its_figures_from_the_same_cells():
    columns = [Column("name", "Name"), money_column("cost", "Cost", "$"), *availability_columns()]
    rows = [("a", Decimal("1234.5"), *[1.25e-5] * 4), ("b", Decimal("1E+3"), *[0.0] * 4)]
    table = Table("t", columns, rows, ("Total", Decimal("2234.5"), *[1.25e-5] * 4))
    assert csv_format.render_table(table).splitlines()[:3] == [
        "name,cost,availability,unavailability,nines,downtime_minutes_per_year",
        f"a,1234.5,0.9999875,1.25e-05,{-math.log10(1.25e-5)},{1.25e-5 * 8760 * 60}",
        "b,1000,1.0,0.0,,0.0",
    ]
    for render in (text.render, markdown.render, html.render):
        assert all(cell in render(report_of(table)) for cell in ("1,234.50", "1,000.00", "99.99875%", "6.57 min"))
    frame = table.frame()
    assert frame["cost"].tolist() == [1234.5, 1000.0]
    assert frame["cost"].dtype == frame["nines"].dtype == float


def test_a_thinned_table_says_so_and_is_complete_in_csv():
    table = Table("long", [Column("n", "N", COUNT)], [(n,) for n in range(1000, 1010)], shown=[0, 9])
    shown = markdown.render(report_of(table))
    assert "1,009" in shown
    assert "1,005" not in shown
    assert "2 of 10 rows" in shown
    assert len(csv_format.render_table(table).splitlines()) == 11


def test_a_narrow_terminal_wraps_names_and_never_cuts_a_number():
    table = Table("t", [Column("name", "Name"), *availability_columns()], [("long name " * 9, *[1e-12] * 4)])
    lines = text.render(report_of(table), width=60).splitlines()
    assert max(map(len, lines)) <= 60
    assert "99.9999999999%" in text.render(report_of(table), width=20)


def test_json_is_strict_and_composes_no_section():
    data = {"figures": (math.inf, math.nan, Decimal("0.1"), Decimal("5.0"), Fraction(1, 4))}
    report = Report("", "", data, names_table(), lambda: pytest.fail("composed"))
    assert json.loads(json_format.render(report)) == {"figures": [None, None, 0.1, 5, 0.25], "warnings": []}
    assert csv_format.render(report) == "name,count\n"


def test_a_chart_is_valid_repeatable_and_holds_names_as_text():
    def draw(axes):
        charts.draw_bars(axes, [*AWKWARD, "bell\x07"], [10.0**-n for n in range(13)], ["$1 and $2"] * 13)
        axes.set_xscale("log")

    chart = Chart("bars", "Title", draw)
    drawing = charts.svg(chart)
    texts = {"".join(element.itertext()) for element in ElementTree.fromstring(drawing).findall(".//{*}text")}
    assert {"$1 and $2", "<script>alert(1)</script>", "$x^2$ \\frac & &amp;", "数据库", "1e-6"} <= texts
    (source,) = Page(html.render(report_of(chart))).images
    assert base64.b64decode(source.partition(",")[2]).decode() == drawing
    assert "bars.svg" not in markdown.render(report_of(chart))
    assert "![Title](bars.svg)" in markdown.render(report_of(chart), link_charts=True)


@pytest.mark.parametrize("last", [0.5, math.inf])
def test_a_long_list_in_json_has_one_strict_item_on_each_line(last):
    points = [{"cost": Decimal("1.50"), "share": Fraction(1, 4), "nines": nines} for nines in [2.0] * 1500 + [last]]
    printed = json_format.render(Report("", "", {"knee": {"at": 1}, "points": points}, Table("t", [], []), tuple))
    data = json.loads(printed)
    assert data["knee"] == {"at": 1}
    assert data["points"][-1] == {"cost": 1.5, "share": 0.25, "nines": last if last < 1 else None}
    assert len(data["points"]) < printed.count("\n") < len(data["points"]) + 10


def test_long_names_that_differ_only_in_the_middle_stay_apart_in_a_chart():
    names = [f"the service with number {number} and a long descriptive name" for number in (1, 12, 20, 12)]
    shown = charts.labels([*names, "db"], 20)
    assert [text.split()[0] for text in shown] == ["…1", "…12", "…20", "…12", "db"]
    assert max(map(len, shown)) <= 20


@pytest.mark.parametrize("address", ["https://example.invalid/a_b_/_c?x=1&y=~2*3#top", "http://example.invalid/$5/[x]"])
def test_an_address_in_markdown_is_a_link_to_itself(address):
    source = markdown.render(everywhere(f"See {address}."))
    page = MarkdownIt().enable("table").render(source)
    assert Page(page).texts.count(address) == page.count("<a href") == 4
    assert "\\" not in source


def test_a_column_of_zeros_is_exported_but_not_shown():
    columns = [Column("n", "First", COUNT), Column("owned", "Owned", COUNT), *availability_columns()]
    table = Table("t", columns, [(0, 0, *[1.0] * 4), (0, None, *[1.0] * 4)])
    assert [column.heading for column in table.for_the_eye()[0]] == [
        "First",
        "Availability",
        "Nines",
        "Downtime a year",
    ]
    assert table.records()[0]["owned"] == 0


def test_a_fragment_keeps_names_as_text_and_its_styles_to_itself():
    fragment = html.fragment(everywhere(AWKWARD[2]))
    page = Page(fragment)
    assert page.texts.count(AWKWARD[2]) == 4 and not page.tags & {"script", "body", "html"}
    style = fragment.partition("<style>")[2].partition("</style>")[0]
    depths = list(accumulate((sign == "{") - (sign == "}") for sign in style.removeprefix(".planner-report ")))
    assert min(depths[:-1]) == 1 and depths[-1] == 0


@pytest.mark.parametrize("limit", [2, 5.5, 9])
def test_a_limit_runs_through_no_text(limit):
    def draw(axes):
        lengths = [step / 2 for step in range(1, 20)]
        charts.draw_bars(axes, ["a long name for this bar"] * 19, lengths, ["10.36, goal missed"] * 19)
        charts.mark_limit(axes, limit, "Target")
        axes.figure.draw_without_rendering()
        line = axes.transData.transform((limit, 0))[0]
        assert not any(text.get_window_extent().containsx(line) for text in axes.texts)

    assert "Target" in charts.svg(Chart("bars", "Title", draw, 6))
