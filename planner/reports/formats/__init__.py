"""One module for each output format, each with a `render(report)`; and `xlsx`, for `--out` alone."""

import importlib
from collections.abc import Callable

FORMATS = ("text", "json", "csv", "markdown", "html")


def renderer(name: str) -> Callable[..., str]:
    if name not in FORMATS:
        raise ValueError(f"the format must be one of {', '.join(FORMATS)}, not {name!r}")
    render: Callable[..., str] = importlib.import_module(f"{__name__}.{name}").render
    return render
