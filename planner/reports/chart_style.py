"""planner's matplotlib settings, for as long as a chart is drawn."""

import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib

_STYLE: dict[str, Any] = {
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "figure.titlesize": 11,
    "figure.titleweight": "bold",
    "font.sans-serif": ["DejaVu Sans", "Helvetica", "Arial"],
    "font.size": 9,
    "grid.color": "#e5e7eb",
    "legend.frameon": False,
    "svg.fonttype": "none",  # The viewer draws the text, so it can be searched and be in any script.
    "svg.hashsalt": "planner",  # The same ids on every run.
    "text.parse_math": False,  # A dollar sign is money.
}

_ONE_AT_A_TIME = threading.Lock()
"""matplotlib has one set of settings for the whole process, and its caches are not safe for threads."""


@contextmanager
def own_settings(palette: Sequence[str], grey: str) -> Iterator[None]:
    """matplotlib's defaults with planner's style on top, whatever the program or a matplotlibrc has set."""
    colours = {"axes.edgecolor": grey, "axes.prop_cycle": f"cycler(color={list(palette)})"}
    wanted = dict(dict.items(matplotlib.rcParamsDefault)) | dict(dict.items(matplotlib.RcParams(_STYLE | colours)))
    settings = matplotlib.rcParams
    with _ONE_AT_A_TIME:
        # The viewer's fonts draw the text. This filter matches only what planner's own calls bring about.
        warnings.filterwarnings("ignore", "Glyph .* missing from", module=r"planner\.")
        theirs = {key: settings[key] for key in wanted if key != "backend" and settings[key] != wanted[key]}
        try:
            settings.update({key: wanted[key] for key in theirs})
            yield
        finally:
            # `rc_context` would also undo what another thread has set meanwhile.
            settings.update({key: value for key, value in theirs.items() if settings[key] == wanted[key]})
