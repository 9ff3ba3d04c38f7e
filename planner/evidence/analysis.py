"""Everything that `analyse` says about a model, by its kind."""

import sys
from fractions import Fraction

from planner.reliability.decision_diagram import DiagramTooLargeError
from planner.reliability.fault_tree.cut_sets import minimal_cut_sets
from planner.reliability.fault_tree.importance import importances, top_probability
from planner.results.analysis import ChainAnalysis, TreeAnalysis
from planner.scenario.errors import refusal
from planner.scenario.models import Model, Tree
from planner.scenario.trees import compiled

DEFAULT_ORDER = 4
CUT_SETS_LISTED = 1000


def analyse(
    model: Model, at: Fraction | None = None, since: Fraction | None = None, order: int | None = None
) -> ChainAnalysis | TreeAnalysis:
    """The figures at the time `at`, for which a fault tree must have been read; else those of the steady state."""
    if isinstance(model.body, Tree):
        if since is not None:
            raise refusal(model.file, "a fault tree has no mean over an interval", "Leave out --since")
        return _analyse_tree(model, model.body, at, order or DEFAULT_ORDER)
    if order is not None:
        raise refusal(model.file, "only a fault tree has cut sets", "Leave out --order")
    from planner.evidence.chain_analysis import analyse_chain  # A fault tree needs neither numpy nor scipy.

    return analyse_chain(model, model.body, None if at is None else float(at), float(since or 0))


def _analyse_tree(model: Model, body: Tree, at: Fraction | None, order: int) -> TreeAnalysis:
    function = compiled(body.tree, model.file)
    top = top_probability(function)
    notes = [*model.notes, "Basic events are independent. The probability is exact, however often an event appears."]
    if at is not None and not body.timed:
        notes.append("No event depends on the time, so the figures are the same at every time.")
    if not body.tree.coherent:
        notes.append("The tree has negations, so a cut set brings the top event about when no other event occurs.")
    try:
        cut_sets = minimal_cut_sets(function, order, CUT_SETS_LISTED)
    except DiagramTooLargeError as error:
        cut_sets = None
        notes.append(f"The cut sets are past the limit of {error.node_limit:,} nodes. Try a lower --order.")
    return TreeAnalysis(
        model=model,
        tree=body.tree,
        at=None if at is None else float(at),
        unavailability=max(float(top), sys.float_info.min) if top else 0.0,  # Underflow must not pass for never.
        events=tuple(importances(function)),
        order=order,
        cut_sets=cut_sets,
        notes=tuple(notes),
    )
