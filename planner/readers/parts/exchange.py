"""The scenario's currency, and the rates at which amounts in other currencies are read."""

from planner.readers.documents.entries import Entry
from planner.readers.documents.nodes import Findings, Node
from planner.readers.keys.prices import PRICE_KEYS
from planner.readers.spelling.currencies import Exchange, as_code, same_currency
from planner.scenario.types import ONE


def read_exchange(top: dict[str, Node]) -> Exchange:
    """Comes before any amount is read. Its faults are reported later, with those of the whole scenario."""
    if "exchange_rates" not in top:
        return Exchange()
    written = PRICE_KEYS["exchange_rates"].shape.read(top["exchange_rates"], "", Findings())
    rates = {as_code(name): written.get(name, ONE) for name in written.nodes} if written is not None else {}
    home = top["currency"].value if "currency" in top else None
    return Exchange(as_code(home) if isinstance(home, str) else "", rates)


def settle_currency(scenario: Entry) -> str:
    """The one currency: as declared, else the most definite that an amount is written in."""
    declared: str = scenario.get("currency", "")
    if scenario.get("exchange_rates"):
        _check_rates(scenario)
    seen = [(as_code(declared), "currency")] if declared else []
    for currency, (node, key) in scenario.findings.currencies.items():
        if clash := next((other for other in seen if not same_currency(other[0], currency)), None):
            problem = f"{node.describe()} is in {currency}, but {clash[1]} is in {clash[0]}"
            home = declared or clash[0]
            rate = f"exchange_rates: {{{currency}: ...}}, with what 1 {currency} is worth in {home}"
            remedy = f"Use one currency, or add {rate if declared else f'currency: {home} and {rate}'}"
            scenario.findings.refuse(node, key, problem, remedy)
        else:
            seen.append((currency, key))
    return declared or max((currency for currency, _ in seen), key=len, default="")


def _check_rates(scenario: Entry) -> None:
    rates: Entry = scenario["exchange_rates"]
    findings, exchange = scenario.findings, scenario.findings.exchange
    if not scenario.written("currency"):
        scenario.refuse("exchange_rates", "does not say what they convert to", "Add currency, such as USD")
    names: dict[str, str] = {}
    for name, rate in rates.items():
        currency = as_code(name)
        if names.setdefault(currency, name) != name:
            rates.refuse(name, f"is the same currency as {names[currency]}", "Keep one")
        elif currency == exchange.home:
            if rate != 1:
                rates.refuse(
                    name, "is the scenario's own currency", "Give what one of each other currency is worth in it"
                )
        elif currency in exchange.used:
            findings.notes.append(f"Amounts in {currency} are converted at {float(rate):.10g} {exchange.home} each.")
        else:
            rates.warn(name, "has no effect, as no amount is written in this currency")
    for sign in sorted(exchange.presumed):
        if dearer := [name for name, rate in exchange.rates.items() if rate > 1 and same_currency(name, sign)]:
            remedy = f"Write the code in its place, or in the header of its column, as Price ({dearer[0]})"
            scenario.refuse("exchange_rates", f"amounts in {sign} may be in {exchange.home} or in {dearer[0]}", remedy)
        else:
            scenario.warn("exchange_rates", f"amounts in {sign} are taken to be in {exchange.home}")
