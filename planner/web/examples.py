"""The worked examples."""

import re
from functools import cache
from pathlib import Path

_FIRST = (
    *("web-service.yaml", "three-zones.yaml", "refresh.yaml"),
    *("procurement.yaml", "hardware-classes.yaml", "budget.yaml"),
)
_OPENING_COMMENT = re.compile(r"\A(?:# .*\n)+")

BLANK = """\
name: My service
currency: USD

goal:
  target: 99.99%

subsystems:
  - {name: web, cost: 1200, availability: 99.5%}
"""
PLACEHOLDERS = ({"cost": "1200", "availability": "99.5%"}, {"cost": "1000", "availability": "99.9%"})
"""The made-up figures of the blank scenario's subsystem, and of one that the page adds."""


def folder() -> Path:
    """A wheel has them inside this package, and a clone at its top."""
    here = Path(__file__).parent
    return here / "scenarios" if (here / "scenarios").is_dir() else here.parent.parent / "scenarios"


@cache
def examples() -> dict[str, dict[str, str]]:
    """By their paths in `folder`, the simplest first."""
    found = {}
    for path in sorted(folder().rglob("*.yaml")):
        text = path.read_text(encoding="utf-8")
        if re.search("^subsystems:", text, re.MULTILINE):
            name, key = re.search("^name: (.*)", text, re.MULTILINE), path.relative_to(folder()).as_posix()
            found[key] = {"file": key, "title": name[1].strip("\"'") if name else path.stem, "about": _about(text)}
    return {key: found[key] for key in (*_FIRST, *found) if key in found}


def _about(text: str) -> str:
    """The whole sentences that open the file, up to any that leads on to a command."""
    comment = _OPENING_COMMENT.match(text)
    prose = " ".join(line[2:] for line in comment[0].splitlines()) if comment else ""
    sentences = re.findall(r"\S.*?[.?](?= |$)", prose)[:2]
    return " ".join(sentences[:1] + [each for each in sentences[1:] if ".yaml" not in each]).replace("`", "")
