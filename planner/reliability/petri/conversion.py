"""From a net to the Markov reward chain of the markings in which time passes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from planner.reliability.markov.chain import Chain, Mask, Matrix, Vector, rate_matrix, reached_from
from planner.reliability.petri.net import Net
from planner.reliability.petri.reachability import MOST_FIRINGS, Graph, NetError, NetTooLargeError, explore

_NEGLIGIBLE = 1e-150


@dataclass(frozen=True, slots=True, eq=False)
class NetChain:
    """A net's chain, with what each state means in the net."""

    chain: Chain
    tokens: NDArray[np.int64]
    """By state and place."""
    firing_rates: Matrix
    """By state and transition; zero for an immediate one."""


def to_chain(net: Net) -> NetChain:
    """Markings that an immediate transition leaves at once are replaced by where they lead."""
    graph = explore(net)
    size = len(graph.tokens)
    immediate = np.array([transition.priority > 0 for transition in net.transitions])[graph.transitions]
    vanishing = np.zeros(size, dtype=bool)
    vanishing[graph.sources[immediate]] = True
    lasting = np.flatnonzero(~vanishing)
    moves = rate_matrix(size, graph.sources, graph.targets, graph.rates)
    _refuse_timeless_loop(net, graph, moves, vanishing)
    landing = _landings(moves, vanishing)[:, lasting]
    timed = _product(moves[lasting], landing).tocoo()
    tokens = graph.tokens[lasting]
    rates = rate_matrix(len(lasting), timed.row, timed.col, timed.data)
    firing_rates = sparse.csr_array(
        (graph.rates, (graph.sources, graph.transitions)), shape=(size, len(net.transitions))
    )
    return NetChain(Chain(rates, landing[[0]].toarray()[0], _losses(net, tokens)), tokens, firing_rates[lasting])


def _refuse_timeless_loop(net: Net, graph: Graph, moves: Matrix, vanishing: Mask) -> None:
    if not vanishing.any():
        return
    trapped = vanishing if vanishing.all() else ~reached_from(moves.T, ~vanishing)
    if trapped.any():
        looping = np.unique(graph.transitions[trapped[graph.sources]])
        names = ", ".join(repr(net.transitions[number].name) for number in looping)
        raise NetError(f"immediate transitions ({names}) can fire for ever with no time passing")


def _landings(moves: Matrix, vanishing: Mask) -> Matrix:
    """For each marking, the chances of the first lasting one. Each round doubles the length of the paths followed."""
    landing = sparse.diags_array(vanishing.astype(float)) @ moves + sparse.diags_array((~vanishing).astype(float))
    while True:
        paths = landing.tocoo()
        onward = vanishing[paths.col]
        # A return to the same marking only repeats the choice, so it is dropped and the rest scaled up.
        shares = np.where(onward & (paths.row == paths.col), 0.0, paths.data)
        shares /= np.bincount(paths.row, shares)[paths.row]
        kept = shares > np.where(onward, _NEGLIGIBLE, 0.0)
        landing = sparse.csr_array((shares[kept], (paths.row[kept], paths.col[kept])), shape=moves.shape)
        if not (kept & onward).any():
            return landing
        landing = _product(landing, landing)


def _product(first: Matrix, second: Matrix) -> Matrix:
    if np.diff(second.indptr)[first.indices].sum() > 4 * MOST_FIRINGS:
        raise NetTooLargeError(f"the net is past the limit of {4 * MOST_FIRINGS:,} paths through immediate transitions")
    return first @ second


def _losses(net: Net, tokens: NDArray[np.int64]) -> Vector:
    """Each distinct loss is worked out in exact numbers, so that a demand that is just met loses nothing."""
    losses = np.zeros(len(tokens)) if net.shares else np.ones(len(tokens))
    for place, share in net.shares.items():
        counts, positions = np.unique(tokens[:, place], return_inverse=True)
        losses = np.maximum(losses, np.array([float(1 - int(count) * share) for count in counts])[positions])
    for level in net.levels:
        reached = (tokens[:, list(level.tokens)] >= list(level.tokens.values())).all(axis=1)
        losses[reached] = np.minimum(losses[reached], float(1 - level.reward))
    return losses
