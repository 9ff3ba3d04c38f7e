"""`explore.html`: the chart, its data and its script in one file that loads nothing."""

import base64
import hashlib
import html
import json
import re
from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import Any

from planner.reports.text import printable

SCRIPTS = ("dom.js", "scales.js", "chart.js", "explorer.js")
"""Each imports only those before it, so that they can be joined into one."""
STYLES = ("theme.css", "explorer.css")

_IMPORT_OR_EXPORT = re.compile(r"^(?:import .*;\n|export )", re.MULTILINE)
_START = """
const data = JSON.parse(document.getElementById("data").textContent);
if (data) document.getElementById("explorer").append(explorer(data));
"""
_PAGE = """\
<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; base-uri 'none'; form-action 'none'; \
style-src 'unsafe-inline'; script-src 'sha256-{digest}'">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
<main class="alone">
<h1>{title}</h1>
<p>{summary}</p>
{warnings}
<div id="explorer"></div>
<noscript><p>The chart needs JavaScript. Open this file in a browser, or ask for report.html.</p></noscript>
{assumptions}
</main>
<script type="application/json" id="data">{data}</script>
<script type="module">{script}</script>
</body>
</html>
"""


def source(name: str) -> str:
    """One of `SCRIPTS` or `STYLES`."""
    return files("planner.reports.explorer").joinpath(name).read_text(encoding="utf-8")


def page(
    title: str, summary: str, warnings: Sequence[str], assumptions: Sequence[str], data: Mapping[str, Any] | None
) -> str:
    script = "".join(_IMPORT_OR_EXPORT.sub("", source(name)) for name in SCRIPTS) + _START
    return _PAGE.format(
        title=_escape(title),
        summary=_escape(summary),
        warnings=_listed("Warnings", warnings, " open"),
        assumptions=_listed("Assumptions", assumptions),
        style="".join(map(source, STYLES)),
        # No name can then end the element that holds it.
        data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _listed(title: str, items: Sequence[str], attributes: str = "") -> str:
    lines = "".join(f"<li>{_escape(item)}</li>" for item in items)
    return f"<details{attributes}><summary>{title}</summary><ul>{lines}</ul></details>" if items else ""


def _escape(text: str) -> str:
    return html.escape(printable(text))
