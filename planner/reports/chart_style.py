"""planner's matplotlib settings, for the thread that draws and for no other.

matplotlib has one set of settings for the whole process. `rc_context` would show ours to a program's other threads,
and undo any change that they made meanwhile. So no setting is written: this thread's reads are answered from our own.
"""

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
"""matplotlib's caches are not safe for threads."""


@contextmanager
def own_settings(palette: Sequence[str], grey: str) -> Iterator[None]:
    """matplotlib's defaults with planner's style on top, whatever the program or a matplotlibrc has set."""
    colours = {"axes.edgecolor": grey, "axes.prop_cycle": f"cycler(color={list(palette)})"}
    ours = dict(dict.items(matplotlib.rcParamsDefault)) | dict(dict.items(matplotlib.RcParams(_STYLE | colours)))
    del ours["backend"]
    drawer = threading.get_ident()

    class Overlaid(matplotlib.RcParams):
        def __getitem__(self, key: Any) -> Any:
            return ours[key] if key in ours and threading.get_ident() == drawer else super().__getitem__(key)

    with _ONE_AT_A_TIME:
        # The viewer's fonts draw the text. This filter matches only what planner's own calls bring about.
        warnings.filterwarnings("ignore", "Glyph .* missing from", module=r"planner\.")
        usual = type(matplotlib.rcParams)
        try:
            matplotlib.rcParams.__class__ = Overlaid
            yield
        finally:
            matplotlib.rcParams.__class__ = usual
