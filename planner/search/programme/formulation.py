"""The integer programme of one query: the choices, the costs that they share, and what is minimised."""

from planner.search.core import Core
from planner.search.programme.choices import Choices
from planner.search.query import Query
from planner.search.solvers.programme import Programme

_LARGEST_COST = 1e9


class Formulation:
    """A relaxation of the query. Variable i is the core's candidate at position i."""

    def __init__(self, core: Core, query: Query, *, bound_both: bool = False) -> None:
        """With `bound_both`, what is minimised has a row for its bound too."""
        self.core, self._query = core, query
        self.programme = programme = Programme()
        self.choices = Choices(programme, core, query)
        cost, coupling = self.choices.terms(core.cost), core.problem.coupling
        cost += coupling.formulate(programme, self.choices.totals) if coupling else []
        room, most = query.max_cost - core.base_cost, sum(max(each, 0) * programme.upper[at] for at, each in cost)
        if (query.minimise == "risk" or bound_both) and most > room:
            programme.add_cap(cost, room + 0.5, "budget")
        self.scale = _LARGEST_COST / max([_LARGEST_COST, *(abs(each) for _, each in cost)])
        for variable, each in cost if query.minimise == "cost" else ():
            programme.objective[variable] += each * self.scale

    def value(self, objective: float) -> float:
        """The cost or risk that a value of the objective stands for."""
        if self._query.minimise == "cost":
            return self.core.base_cost + objective / self.scale
        return self.choices.risk_at(objective)
