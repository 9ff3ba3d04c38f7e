import math
import random
from functools import reduce

import mpmath
import numpy as np
import pytest
from scipy import sparse

from planner.reliability.markov import iteration, long_run, transient
from planner.reliability.markov.chain import Chain, UnsolvedError, rate_matrix
from planner.reliability.markov.elimination import Band, eliminate


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=1e-95)


def chain_of(size, moves, loss=None):
    loss = np.eye(1, size, size - 1)[0] if loss is None else np.array(loss, dtype=float)
    return Chain(rate_matrix(size, *zip(*moves, strict=True)), np.eye(1, size)[0], loss)


def stiff_chain(seed, size=7):
    """A ring, so that it is irreducible, and further moves; the rates span twelve powers of ten."""
    generator = random.Random(seed)
    pairs = [(state, (state + 1) % size) for state in range(size)]
    pairs += [generator.sample(range(size), 2) for _ in range(size)]
    moves = [(*pair, 10 ** generator.uniform(-9, 3)) for pair in pairs]
    return chain_of(size, moves, [generator.choice([0, 0.5, 1]) for _ in range(size)])


def machines(count, failure, repair):
    """State k has k of them down, and each has its own repair."""
    moves = [(down, down + 1, (count - down) * failure) for down in range(count)]
    return chain_of(count + 1, moves + [(down, down - 1, down * repair) for down in range(1, count + 1)])


def binomial(count, chance):
    return np.array(
        [float(mpmath.binomial(count, k) * chance**k * (1 - chance) ** (count - k)) for k in range(count + 1)]
    )


def precise_generator(chain):
    matrix = mpmath.matrix(chain.rates.toarray().tolist())
    for state in range(chain.size):
        matrix[state, state] = -sum(matrix[state, :])
    return matrix


def steady(chain):
    (ending,) = long_run.endings(chain)
    return long_run.steady_state(chain, ending)


@pytest.fixture(autouse=True)
def many_digits():
    with mpmath.workdps(80):
        yield


@pytest.mark.parametrize("seed", range(25))
def test_both_steady_state_methods_match_high_precision_on_stiff_chains(seed):
    chain = stiff_chain(seed, size=12)
    equations = precise_generator(chain).T
    equations[0, :] = mpmath.ones(1, chain.size)
    expected = [float(chance) for chance in mpmath.lu_solve(equations, [1] + [0] * (chain.size - 1))]
    assert steady(chain) == close(expected, 1e-12)
    assert iteration.iterate(chain.rates) == close(expected)


@pytest.mark.parametrize("seed", range(5))
def test_elimination_across_panels_matches_a_dense_solve(seed):
    rates = sparse.random_array((300, 300), density=0.02, rng=seed).toarray() + np.roll(np.eye(300), 1, axis=1)
    np.fill_diagonal(rates, 0)
    equations = (rates - np.diag(rates.sum(axis=1))).T
    equations[0] = 1
    matrix = sparse.csr_array(rates)
    assert eliminate(matrix, Band.of(matrix)) == close(np.linalg.solve(equations, np.eye(300)[0]))


@pytest.mark.parametrize("failure", [1e-3, 1.0, 1e3])
def test_a_long_chain_whose_chances_span_more_than_a_float(failure):
    assert steady(machines(1500, failure, 1.0)) == close(binomial(1500, mpmath.mpf(failure) / (failure + 1)))


def test_iteration_finds_slow_moves_that_fast_ones_hide():
    tiers = [(7, 1e-9, 1e-7), (7, 1e3, 2e3), (7, 1e-3, 1.0), (7, 1e-5, 1e-5)]
    rates = reduce(lambda a, b: sparse.kronsum(b, a, format="csr"), [machines(*tier).rates for tier in tiers])
    rates.eliminate_zeros()
    expected = reduce(np.kron, [binomial(n, mpmath.mpf(fail) / (fail + repair)) for n, fail, repair in tiers])
    assert iteration.iterate(rates) == close(expected)


def test_an_iteration_that_runs_out_of_rounds_gives_no_answer(monkeypatch):
    monkeypatch.setattr(iteration, "_ROUNDS", 1)
    walk = chain_of(400, [move for k in range(399) for move in ((k, k + 1, 1.0), (k + 1, k, 1.001))])
    with pytest.raises(UnsolvedError):
        iteration.iterate(walk.rates)


@pytest.mark.parametrize(("seed", "hours"), [(seed, hours) for seed in range(5) for hours in (1e-4, 3.0, 1e8)])
def test_the_state_and_the_loss_at_a_time_match_a_precise_matrix_exponential(seed, hours):
    chain = stiff_chain(seed, size=5)
    extended = mpmath.zeros(6)
    extended[:5, :5] = precise_generator(chain)
    extended[:5, 5] = mpmath.matrix(chain.loss.tolist())
    *chances, lost = (float(value) for value in mpmath.expm(extended * hours)[0, :])
    result = transient.advance(chain, hours)
    assert result.chances == close(chances)
    assert result.lost_hours == close(lost)


@pytest.mark.parametrize("most_to_square", [0, 3000])
@pytest.mark.parametrize("hours", [0, 0.01, 5, 400, 1e6])
def test_rare_states_keep_their_digits_over_time(monkeypatch, most_to_square, hours):
    monkeypatch.setattr(transient, "MOST_STATES_TO_SQUARE", most_to_square)
    one = mpmath.mpf(1e-3) / (1e-3 + 2) * -mpmath.expm1(-(1e-3 + 2) * hours)
    assert transient.advance(machines(9, 1e-3, 2.0), hours).chances == close(binomial(9, one), 1e-8)


@pytest.mark.parametrize(("failure", "hours"), [(1e-6, 1e5), (1e-2, 1e5), (1e-2, 1e6)])
def test_stepping_and_squaring_agree_on_a_long_mission(monkeypatch, failure, hours):
    chain = machines(3, failure, 1.0).stopped_at(np.arange(4) == 3)
    squared = transient.advance(chain, hours)
    monkeypatch.setattr(transient, "MOST_STATES_TO_SQUARE", 0)
    stepped = transient.advance(chain, hours)
    assert stepped.chances == close(squared.chances, 1e-7)
    assert stepped.lost_hours == close(squared.lost_hours, 1e-7)


def test_stepping_stops_at_its_limit_on_work(monkeypatch):
    monkeypatch.setattr(transient, "MOST_STATES_TO_SQUARE", 0)
    monkeypatch.setattr(transient, "MOST_WORK", 1e7)
    with pytest.raises(UnsolvedError):
        transient.advance(chain_of(3, [(0, 1, 1e3), (1, 0, 1e3), (1, 2, 1e-9), (2, 0, 1e-8)]), 1e9)


@pytest.mark.parametrize("failure", [1e-2, 1e-12])
def test_the_mean_time_until_both_of_a_pair_are_down(failure):
    passage = long_run.first_passage(machines(2, failure, 1.0), np.arange(3) == 2)
    assert passage.mean_hours == close((3 * failure + 1) / (2 * failure**2))


def test_a_chain_with_two_endings():
    chain = chain_of(5, [(0, 1, 1.0), (0, 2, 3.0), (2, 3, 1.0), (3, 2, 1.0), (4, 0, 1.0)])
    assert [states.tolist() for states in long_run.endings(chain)] == [[1], [2, 3]]
    passage = long_run.first_passage(chain, np.isin(range(5), [1, 2, 3]))
    assert (passage.mean_hours, *passage.entry) == close((0.25, 0, 0.25, 0.75, 0, 0))
    assert long_run.first_passage(chain, np.arange(5) == 1) is None


def test_the_frequency_of_outages():
    chain = machines(1, 0.1, 0.4)
    assert math.isclose(long_run.entries_per_hour(chain, steady(chain), chain.loss > 0), 1 / 12.5)
