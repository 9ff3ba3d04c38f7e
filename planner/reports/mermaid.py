"""Users' names in Mermaid diagrams. Nodes are numbered, so that names only ever stand in quoted labels."""

import re

from planner.reports.charts import label


def quoted(*lines: str, most: int = 36) -> str:
    escaped = (re.sub(r"[^\w .,/=-]|(?<![^\W_])_|_(?![^\W_])", _code, label(line, most)) for line in lines)
    return f'"{"<br>".join(escaped)}"'


def _code(sign: re.Match[str]) -> str:
    return f"#{ord(sign[0])};"
