import planner


class Watcher:
    def __init__(self):
        self.plans = []

    def __call__(self, _doing):
        pass

    def found(self, plan):
        self.plans.append(plan)


def test_a_watcher_sees_checked_plans_that_claim_no_proof(scenarios):
    scenario, watcher = planner.load(scenarios / "procurement.yaml"), Watcher()
    final = planner.plan(scenario, progress=watcher)
    assert final == planner.plan(scenario)
    assert watcher.plans
    for plan in watcher.plans:
        assert (plan.status, plan.proved_by, plan.evaluation.meets_goal) == ("feasible", (), True)
        assert plan.evaluation.cost >= final.evaluation.cost


def test_plans_that_may_yet_fail_their_sla_are_not_shown(scenarios):
    watcher = Watcher()
    assert planner.plan(planner.load(scenarios / "sla-plan.yaml"), progress=watcher).evaluation
    assert watcher.plans == []
