"""The intervals against the exact evaluator, with which the simulation shares no arithmetic."""

import statistics

from planner.advice.simulate import simulate
from tests.simulation import varied


def test_about_95_in_100_intervals_hold_the_exact_figure():
    cases = [(varied.static(seed), "states") for seed in range(80)]
    cases += [(varied.static(seed), "time") for seed in (0, 3, 4, 5, 7, 8, 9, 10)]
    cases += [(varied.timed(seed), "auto") for seed in range(32)]
    covered, errors = 0, []
    for seed, (scenario, engine) in enumerate(cases):
        result = simulate(scenario, engine=engine, samples=4000, seed=seed)
        estimate = result.unavailability
        covered += estimate.low * (1 - 1e-9) <= result.exact <= estimate.high * (1 + 1e-9)
        if estimate.high - estimate.low > 1e-9 * estimate.mean and estimate.observed:
            errors.append((estimate.mean - result.exact) / ((estimate.high - estimate.low) / 3.92))
    assert 0.9 * len(cases) <= covered < len(cases)
    # Intervals that were needlessly wide would cover too, so the errors must also be of the stated size.
    assert 0.75 < statistics.pstdev(errors) < 1.25
    assert abs(statistics.mean(errors)) < 0.35
