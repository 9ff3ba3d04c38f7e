"""The API leaves the program that calls it alone, and takes nothing from its settings."""

import decimal
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import numpy as np
import pytest

import planner
from planner.reports import charts
from planner.reports.document import Chart

WILD = {"font.size": 30, "text.usetex": True, "svg.fonttype": "path", "axes.grid": False, "lines.linewidth": 9}


def page(scenarios):
    return planner.render(planner.plan(planner.load(scenarios / "daily-traffic.yaml")), "html")


@pytest.fixture(scope="module")
def expected(scenarios):
    return page(scenarios)


def test_renders_from_several_threads_agree(scenarios, expected):
    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(page, [scenarios] * 3)) == {expected}


def test_the_callers_settings_neither_matter_nor_change(scenarios, expected):
    strict = decimal.Context(prec=3, rounding=decimal.ROUND_UP, traps=[decimal.Inexact, decimal.FloatOperation])
    with matplotlib.rc_context(WILD), decimal.localcontext(strict) as context, np.errstate(all="raise"):
        settings = dict(dict.items(matplotlib.rcParams))
        assert page(scenarios) == expected
        assert dict(dict.items(matplotlib.rcParams)) == settings
        assert (decimal.getcontext(), any(context.flags.values()), np.geterr()["under"]) == (context, False, "raise")


def test_a_setting_that_is_changed_while_a_chart_is_drawn_stays():
    def draw(_axes):
        (thread := threading.Thread(target=matplotlib.rcParams.update, args=[{"font.size": 31}])).start()
        thread.join()

    with matplotlib.rc_context(WILD):
        charts.svg(Chart("name", "Title", draw))
        assert (matplotlib.rcParams["font.size"], matplotlib.rcParams["lines.linewidth"]) == (31, 9)


def test_advice_leaves_ctrl_c_to_the_caller(scenarios):
    handlers = set()
    planner.recommend(
        planner.load(scenarios / "raft.yaml"), progress=lambda _: handlers.add(signal.getsignal(signal.SIGINT))
    )
    assert handlers == {signal.getsignal(signal.SIGINT)}
