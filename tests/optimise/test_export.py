"""An exported programme, read back by a solver's own parser, has the plan's cost as its optimum."""

import highspy
import pytest

from planner.optimise.export import export
from planner.optimise.plan import plan
from planner.run import Run
from planner.scenario.errors import InputError
from tests.optimise.examples import scenario
from tests.oracle.generators import Generator, seeds, shown


def solved(text, form, folder):
    """The optimum, and the names of the variables that are above zero."""
    (path := folder / f"plan.{form}").write_text(text)
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 0.0)
    assert solver.readModel(str(path)) != highspy.HighsStatus.kError
    solver.run()
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    values = zip(solver.getLp().col_names_, solver.getSolution().col_value, strict=True)
    return solver.getObjectiveValue(), {name for name, value in values if value > 0.5}


@pytest.mark.parametrize("seed", seeds(2, 4))
@pytest.mark.parametrize("family", ["series", "curves", "zones", "structures", "prices", "journeys", "all prices"])
def test_the_optimum_is_the_cost_of_the_plan(family, seed, tmp_path):
    generator = Generator(family, f"export {seed}")
    given, form = shown(generator.with_goal(generator.system(), "target")), ["mps", "lp"][seed % 2]
    if (found := plan(given)).evaluation is None:
        with pytest.raises(InputError, match="no plan meets the goal"):
            export(given, Run(), form)
    else:
        assert solved(export(given, Run(), form), form, tmp_path)[0] == pytest.approx(float(found.evaluation.cost))


@pytest.mark.parametrize("form", ["mps", "lp"])
def test_names_are_readable_whatever_the_user_called_things(form, tmp_path):
    given = scenario("""
        goal: {target: 4 nines}
        subsystems:
          - {name: "e1: café + <=", cost: 10, availability: 99%}
          - {name: end, cost: 7, availability: 99.9%}
    """)
    cost, taken = solved(export(given, Run(), form), form, tmp_path)
    assert cost == 44
    assert taken == {"_e1_cafe_3x_e1_cafe", "end_2x_end"}


def test_a_budget_alone_has_no_programme(run, tmp_path):
    (path := tmp_path / "a.yaml").write_text("{goal: {budget: 9}, subsystems: [{name: x, cost: 1, availability: 90%}]}")
    done = run("export", path, "--format", "mps")
    assert (done.status, done.out) == (2, "") and "Give a target" in done.err
    assert solved(run("export", path, "--format", "lp", "--target", "99.9%").out, "lp", tmp_path)[0] == 3
