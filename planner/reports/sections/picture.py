"""The picture of a design."""

from planner.reports.document import Diagram, Section
from planner.results.explanation import Explanation
from planner.results.plan import Evaluation
from planner.rules.gates import required_parts
from planner.scenario.types import Gate

MOST_BOXES = 120


def picture_section(
    evaluation: Evaluation, explanation: Explanation, title: str = "The design at a glance", name: str = "design"
) -> Section:
    if sum(1 for _ in evaluation.scenario.structure.subsystems()) > MOST_BOXES:
        return Section(title, [f"A design of more than {MOST_BOXES} blocks is not drawn."], on_terminal=False)
    from planner.reports.diagram import blocks, mermaid, svg

    root = blocks.tree(evaluation, explanation)
    key = "Every block in a chain is needed."
    if any(isinstance(part, Gate) for part in required_parts(evaluation.scenario.structure)):
        key += " Blocks that share a frame stand in for each other, as its title says."
    if any(part.placed for part in evaluation.subsystems):
        key += " The small boxes are zones; (!) marks one whose loss, or whose region's, is an outage."
    diagram = Diagram(name, "Block diagram of the design", lambda: svg.draw(root), lambda: mermaid.draw(root))
    return Section(title, [diagram, key], on_terminal=False)
