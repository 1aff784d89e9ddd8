"""Models in CVXPY, with known optimal values."""

import math
from fractions import Fraction

import cvxpy as cp
import numpy as np
import pytest
from cvxpy.tests import solver_test_helpers as standard

import surebound

STANDARD = [
    *((standard.StandardTestLPs, f"lp_{k}") for k in range(7)),
    (standard.StandardTestQPs, "qp_0"),
    *((standard.StandardTestSOCPs, f"socp_{k}") for k in ("0", "1", "2", "3ax0", "3ax1", "bounds_attr")),
    *((standard.StandardTestSDPs, f"sdp_{k}") for k in ("1min", "1max", "2", "batched")),
]
INFEASIBLE = ["lp_ineq_constraints", "lp_eq_constraints", "soc", "psd_cone"]


@pytest.mark.parametrize(("suite", "name"), STANDARD, ids=[name for _, name in STANDARD])
def test_standard_problems(suite: type, name: str) -> None:
    helper = getattr(suite, f"test_{name}")(surebound.Solver())
    result, expected = helper.prob.solver_stats.extra_stats, helper.expect_val
    if math.isinf(expected):
        assert result.lower == result.upper == expected
    else:
        tolerance = 1e-2 if name.startswith("sdp") else 1e-4  # the digits that CVXPY records
        assert result.lower - tolerance <= expected <= result.upper + tolerance
        assert result.width < 1e-6 or name == "lp_5"  # whose dependent equations are rounded
    assert result.replay(exact=True).status == result.status


@pytest.mark.parametrize("name", INFEASIBLE)
def test_standard_infeasible_problems(name: str) -> None:
    getattr(standard.StandardTestInfeasibleProblems, f"test_{name}")(surebound.Solver())


def test_bounds_have_the_users_sense_and_offset() -> None:
    X = cp.Variable((2, 2), PSD=True)
    problem = cp.Problem(cp.Maximize(X[0, 1] + 7), [X[0, 0] == 1, X[1, 1] == 2])
    result = surebound.enclose(problem, width=1e-25)
    assert (result.lower - 7) ** 2 < 2 < (result.upper - 7) ** 2  # a rounded √2 in the data would show
    assert result.width <= 1e-25
    assert X.value is None
    assert surebound.solve(result.problem).lower == pytest.approx(7 + math.sqrt(2))
    assert problem.solve(solver=surebound.Solver(), width=1e-20) == pytest.approx(7 + math.sqrt(2))
    assert result.lower in problem.solver_stats.extra_stats or problem.solver_stats.extra_stats.lower in result


@pytest.mark.parametrize(("floats", "value"), [("binary", Fraction(0.1)), ("decimal", Fraction(1, 10))])
def test_how_floats_are_read(floats: str, value: Fraction) -> None:
    x = cp.Variable()
    result = surebound.enclose(cp.Problem(cp.Minimize(x), [x >= 0.1, x <= math.inf]), floats=floats, width=1e-30)
    assert value in result
    assert result.width <= 1e-30


def test_the_symmetric_part_is_exact() -> None:
    t = cp.Variable()
    matrix = t * np.eye(2) + np.array([[0, 1], [2.0**-70, 0]])
    result = surebound.enclose(cp.Problem(cp.Minimize(t), [matrix >> 0]), width=1e-30)
    assert (1 + Fraction(1, 2**70)) / 2 in result


@pytest.mark.parametrize(("sense", "sign"), [(cp.Minimize, 1), (cp.Maximize, -1)])
def test_infinite_values(sense: type, sign: int) -> None:
    x = cp.Variable()
    infeasible = surebound.enclose(cp.Problem(sense(x), [x >= 1, x <= 0]))
    assert (infeasible.status, infeasible.lower, infeasible.upper) == ("infeasible", sign * math.inf, sign * math.inf)
    unbounded = surebound.enclose(cp.Problem(sense(x), [sign * x <= 0]))
    assert (unbounded.status, unbounded.lower, unbounded.upper) == ("unbounded", -sign * math.inf, -sign * math.inf)


def test_a_batch_of_matrices() -> None:
    matrices = np.random.default_rng(4).integers(-9, 9, (2, 3, 2, 2))
    matrices += matrices.swapaxes(-1, -2)
    t = cp.Variable()
    problem = cp.Problem(cp.Maximize(t), [matrices - t * np.broadcast_to(np.eye(2), matrices.shape) >> 0])
    value = problem.solve(solver=surebound.Solver(), canon_backend="SCIPY")
    assert value == pytest.approx(np.linalg.eigvalsh(matrices).min())
    assert np.sum(problem.constraints[0].dual_value * matrices) == pytest.approx(value)


def test_parameters_take_their_present_value() -> None:
    x, floor = cp.Variable(), cp.Parameter()
    problem = cp.Problem(cp.Minimize(x + floor), [x >= floor])
    with pytest.raises(cp.error.ParameterError):
        surebound.enclose(problem)
    for floor.value in (1, 5):
        assert 2 * floor.value in surebound.enclose(problem)


def test_what_cannot_be_enclosed_is_refused() -> None:
    n = cp.Variable(integer=True)
    with pytest.raises(cp.SolverError, match="mixed-integer"):
        surebound.enclose(cp.Problem(cp.Minimize(n), [n >= 0.5]))
    with pytest.raises(cp.DCPError):
        surebound.enclose(cp.Problem(cp.Maximize(cp.square(cp.Variable()))))
    with pytest.raises(TypeError):
        surebound.enclose("problem.cbf")


def test_complex_state_discrimination() -> None:
    states = [np.array([[1, 0], [0, 0]]), np.array([[1, -1j], [1j, 1]]) / 2]
    effects = [cp.Variable((2, 2), hermitian=True) for _ in states]
    success = sum(cp.real(cp.trace(state @ effect)) for state, effect in zip(states, effects, strict=True)) / 2
    problem = cp.Problem(cp.Maximize(success), [sum(effects) == np.eye(2), *(effect >> 0 for effect in effects)])
    problem.solve(solver=surebound.Solver())
    result = problem.solver_stats.extra_stats.replay(exact=True)
    assert (2 * result.lower - 1) ** 2 <= Fraction(1, 2) <= (2 * result.upper - 1) ** 2  # Helstrom's bound
    assert result.width < 1e-7
    assert effects[0].value[0, 1] == pytest.approx(1j / math.sqrt(8), abs=1e-4)
