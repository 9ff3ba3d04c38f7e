"""The decision diagram that a fault tree stands for."""

from planner.reliability.decision_diagram import DiagramTooLargeError
from planner.reliability.fault_tree.tree import Compiled, FaultTree, compile_tree
from planner.scenario.errors import refusal


def compiled(tree: FaultTree, file: str) -> Compiled:
    try:
        return compile_tree(tree)
    except DiagramTooLargeError as error:
        problem = f"the tree's decision diagram is past the limit of {error.node_limit:,} nodes"
        raise refusal(file, problem, "Analyse its independent branches apart, with --top") from None
