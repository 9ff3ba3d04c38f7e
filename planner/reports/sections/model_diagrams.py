"""Small models as Mermaid flowcharts."""

from collections.abc import Iterator

from planner.reliability.fault_tree.tree import FaultTree
from planner.reliability.petri.net import Net
from planner.reports import figures
from planner.reports.document import Mermaid, Section
from planner.reports.mermaid import quoted
from planner.scenario.models import Markov, Model

MOST_LINES = 100
"""Nodes and arrows. A larger drawing shows nothing."""


def diagram_section(model: Model) -> Section:
    body = model.body
    drawn = _chain(body) if isinstance(body, Markov) else _net(body) if isinstance(body, Net) else _tree(body.tree)
    lines = [line for line, _ in zip(drawn, range(MOST_LINES + 1), strict=False)]
    return Section("The model", [Mermaid("\n    ".join(lines))] if len(lines) <= MOST_LINES else [], on_terminal=False)


def _chain(chain: Markov) -> Iterator[str]:
    yield "flowchart LR"
    for number, (state, reward) in enumerate(zip(chain.states, chain.rewards, strict=True)):
        yield f"s{number}([{quoted(state, f'reward {figures.number(reward)}')}])"
    for source, target, rate in chain.moves:
        yield f"s{source} -->|{quoted(f'{figures.number(rate)}/h')}| s{target}"


def _net(net: Net) -> Iterator[str]:
    def weight(count: int) -> str:
        return f"|{count}|" if count > 1 else ""

    yield "flowchart LR"
    for number, (place, tokens) in enumerate(zip(net.places, net.marking, strict=True)):
        yield f"p{number}(({quoted(place, str(tokens))}))"
    for number, transition in enumerate(net.transitions):
        rate = figures.number(transition.rate)
        servers = "" if transition.servers == 1 else f", {transition.servers or 'all'} servers"
        pace = f"immediate, weight {rate}" if transition.priority else f"{rate}/h{servers}"
        yield f"t{number}[{quoted(transition.name, pace)}]"
        yield from (f"p{place} -->{weight(count)} t{number}" for place, count in transition.inputs.items())
        yield from (f"t{number} -->{weight(count)} p{place}" for place, count in transition.outputs.items())
        yield from (f"p{place} --o{weight(count)} t{number}" for place, count in transition.inhibitors.items())


def _tree(tree: FaultTree) -> Iterator[str]:
    yield "flowchart TD"
    nodes = {name: f"n{number}" for number, name in enumerate([*tree.gates, *tree.events])}
    for name, gate in tree.gates.items():
        kind = f"at least {gate.at_least}" if gate.kind == "at_least" else gate.kind.upper()
        yield f"{nodes[name]}[{quoted(name, kind if gate.inputs else str(gate.kind == 'and').lower())}]"
    for name, chance in tree.events.items():
        yield f"{nodes[name]}([{quoted(name, figures.number(chance))}])"
    for name, gate in tree.gates.items():
        yield from (f"{nodes[name]} --- {nodes[member]}" for member in gate.inputs)
