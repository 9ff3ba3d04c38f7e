"""The chain that a Markov or Petri model stands for, with each way of failing turned into an input error."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from planner.reliability.markov import long_run
from planner.reliability.markov.chain import Chain, Indices, UnsolvedError, rate_matrix
from planner.reliability.petri.conversion import NetChain, to_chain
from planner.reliability.petri.net import Net
from planner.reliability.petri.reachability import NetError, NetTooLargeError
from planner.scenario.errors import Fault, Place, UnsupportedError, refusal
from planner.scenario.models import Markov
from planner.scenario.nearest import listing

_SIMULATE = "describe the system as a scenario and run `planner simulate` on it"
_STATES_NAMED = 4


@dataclass(frozen=True, slots=True, eq=False)
class NamedChain:
    """The chain of a model, with a name for each state."""

    chain: Chain
    names: tuple[str, ...]
    """Of the states; for a net, of the places."""
    net: NetChain | None = None

    @classmethod
    def of(cls, body: Markov | Net) -> "NamedChain":
        if isinstance(body, Net):
            converted = to_chain(body)
            return cls(converted.chain, body.places, converted)
        sources, targets, rates = np.array(body.moves, dtype=float).reshape(-1, 3).T
        losses = np.array([1 - reward for reward in body.rewards], dtype=float)
        matrix = rate_matrix(len(body.states), sources, targets, rates)
        return cls(Chain(matrix, np.array(body.start, dtype=float), losses), body.states)

    def name(self, state: int) -> str:
        if self.net is None:
            return self.names[state]
        held = zip(self.names, self.net.tokens[state].tolist(), strict=True)
        return " ".join(f"{place}={count}" for place, count in held if count) or "no tokens"

    def describe(self, states: Indices) -> str:
        more = f" and {len(states) - _STATES_NAMED:,} more" if len(states) > _STATES_NAMED else ""
        return ", ".join(self.name(state) for state in states[:_STATES_NAMED]) + more

    def only_ending(self, endings: Sequence[Indices], file: str) -> Indices:
        """The closed class that holds the steady state."""
        if len(endings) == 1:
            return endings[0]
        ends = listing([f"[{self.describe(states)}]" for states in endings[: _STATES_NAMED + 1]], _STATES_NAMED + 1)
        raise refusal(
            file,
            f"there is no unique steady state: chance decides which of {len(endings):,} closed sets of states the "
            f"model ends in and never leaves, such as {ends}",
            "Add the missing way back, such as a repair. Or run `planner analyse --at TIME`, which also gives the "
            "chance of each ending and the mean time until it",
        )

    def long_run_loss(self, file: str) -> float:
        ending = self.only_ending(long_run.endings(self.chain), file)
        return float(long_run.steady_state(self.chain, ending) @ self.chain.loss)


@contextmanager
def solving(file: str) -> Iterator[None]:
    try:
        yield
    except NetTooLargeError as error:
        remedy = f"Bound or shrink it, with an inhibitor or fewer tokens; or {_SIMULATE}"
        raise refusal(file, str(error), remedy) from None
    except NetError as error:
        raise refusal(file, str(error), "Give one of them a rate or a mean") from None
    except UnsolvedError as error:
        problem = f"the chain cannot be solved to full accuracy: {error}"
        raise UnsupportedError(Fault(problem, f"Make the model smaller, or {_SIMULATE}", place=Place(file))) from None
