"""The price to ask for: how far each vendor's whole quote may move."""

from decimal import ROUND_CEILING, ROUND_FLOOR

from planner.reports import figures, wording
from planner.reports.document import Facts, Section
from planner.reports.signing.items import by_vendor, items
from planner.results.advice import Threshold, VendorPrice
from planner.scenario.types import ONE

_MOST_SHOWN = 8


def vendors_section(vendors: tuple[VendorPrice, ...]) -> Section:
    """Those in the order come first, and then the nearest to winning. Those with no figure share a sentence."""
    lines, others = list[tuple[str, str]](), dict[str, list[str]]()
    for each in sorted(vendors, key=lambda each: (not each.is_chosen, -each.any_part.share if each.any_part else 0)):
        if (part := each.any_part) is None:
            others.setdefault("No other vendor can replace {}.", []).append(each.vendor)
        elif not part.share:
            verdict = (
                "No discount would win {} an order." if part.is_proved else f"It is {wording.NOT_SETTLED} for {{}}."
            )
            others.setdefault(verdict, []).append(each.vendor)
        elif len(lines) < _MOST_SHOWN:
            lines.append((each.vendor, _verdict(each, part)))
        else:
            others.setdefault("The same was worked out for {}, which are further off.", []).append(each.vendor)
    notes = ["Each figure is for all of one vendor's prices, while the others' stay."] * bool(lines)
    note = " ".join([*notes, *(text.format(figures.listed(names, 5)) for text, names in others.items())])
    return Section("The price to ask for", [*[Facts(lines)] * bool(lines), note] if vendors else [])


def _verdict(price: VendorPrice, part: Threshold) -> str:
    whole = price.whole if price.whole and price.whole.share else None
    if price.is_chosen:
        safe, last = (figures.rough_percent(max(each.share, ONE) - 1, ROUND_FLOOR) for each in (whole or part, part))
        rest = f" With a changed order, it keeps a part up to {last}" * (last != safe)
        doubt = "" if part.is_proved else ", and perhaps beyond" if rest else " It may keep a part beyond that"
        return f"Can rise {safe} before an order without it beats this one.{wording.sentence(rest + doubt)}"
    if whole and _discount(part).startswith(_discount(whole)):
        return f"Wins all that it offers at {_discount(part)}."
    everything = f" To match this order with all that it offers takes {_discount(whole)}." if whole else ""
    return f"Wins an order for {_supplied(price.vendor, part)} at {_discount(part)}.{everything}"


def _discount(threshold: Threshold) -> str:
    """Rounded up, so that it still wins."""
    share = figures.rough_percent(1 - min(threshold.share, ONE), ROUND_CEILING)
    return f"{share} off" if threshold.is_proved else f"{share} off, or perhaps less"


def _supplied(vendor: str, threshold: Threshold) -> str:
    assert threshold.outcome is not None
    own = by_vendor(items(threshold.outcome)).get(vendor, [])
    return figures.listed((f"{item.quantity:,} × {item.name}" for item in own if item.kind == "unit"), 3)


def vendors_data(vendors: tuple[VendorPrice, ...]) -> list[dict[str, object]]:
    def change(threshold: Threshold | None) -> object:
        return threshold.share - 1 if threshold and threshold.share else None

    return [
        {
            "name": each.vendor,
            "chosen": each.is_chosen,
            "price_change": change(each.any_part),
            "price_change_for_all": change(each.whole),
            "proved": all(own.is_proved for own in (each.any_part, each.whole) if own),
        }
        for each in vendors
    ]
