"""Models in CVXPY, with known optimal values."""

import math
from collections.abc import Callable
from decimal import Context, Decimal
from fractions import Fraction

import cvxpy as cp
import numpy as np
import pytest

import surebound

Model = tuple[cp.Expression, list[cp.Constraint], Decimal]
DIGITS = Context(prec=60)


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


def test_a_complex_trine_is_told_apart_two_times_in_three() -> None:
    """The three kets (1, ωᵏ)/√2 are rounded, so the value is 2/3 only to about 1e-16."""
    kets = [np.array([1, np.exp(2j * np.pi * k / 3)]) / math.sqrt(2) for k in range(3)]
    effects = [cp.Variable((2, 2), hermitian=True) for _ in kets]
    success = sum(cp.real(ket.conj() @ effect @ ket) for ket, effect in zip(kets, effects, strict=True)) / 3
    constraints = [sum(effects) == np.eye(2), *(effect >> 0 for effect in effects)]
    result = surebound.enclose(cp.Problem(cp.Maximize(success), constraints)).replay(exact=True)
    assert result.lower - 1e-15 < 2 / 3 < result.upper + 1e-15
    assert result.width < 1e-7


def entropy() -> Model:
    """The distribution on 0, 1, 2 with the mean 4/7 is (4, 2, 1)/7."""
    p = cp.Variable(3)
    value = DIGITS.fma(DIGITS.ln(2), DIGITS.divide(-10, 7), DIGITS.ln(7))
    return cp.sum(cp.entr(p)), [cp.sum(p) == 1, np.array([0, 7, 14]) @ p == 4], value


def ellipsoid() -> Model:
    """The least ellipse around a 2 by 6 rectangle has the half-axes √2 and 3√2."""
    B, d = cp.Variable((2, 2), PSD=True), cp.Variable(2)
    corners = np.array([[0, 0], [2, 0], [0, 6], [2, 6]])
    return cp.log_det(B), [cp.norm(B @ corner + d) <= 1 for corner in corners], DIGITS.minus(DIGITS.ln(6))


def log_sum_exp() -> Model:
    x = cp.Variable(3)
    return -cp.log_sum_exp(x), [cp.sum(x) == 3], DIGITS.subtract(-1, DIGITS.ln(3))


def power() -> Model:
    """The two weights differ, so that their order shows: 2^¼·3^¾ is the fourth root of 54."""
    z = cp.Variable()
    return z, [cp.PowCone3D(2, 3, z, 0.25)], DIGITS.sqrt(DIGITS.sqrt(54))


def several_powers() -> Model:
    z, x = cp.Variable(2), cp.Variable((3, 2))
    weights = np.array([[0.5, 0.125], [0.25, 0.125], [0.25, 0.75]])
    constraints = [cp.PowConeND(x, z, weights), x <= np.array([[9, 256], [16, 1], [625, 81]])]
    return z[0] + 2 * z[1], constraints, Decimal(3 * 2 * 5 + 2 * 2 * 27)


def every_cone() -> Model:
    x, X = cp.Variable(4), cp.Variable((2, 2), symmetric=True)
    constraints = [cp.PowCone3D(16, 1, x[0], 0.25), cp.exp(x[1]) <= 5, cp.norm(cp.hstack([x[2], 3])) <= 5, x[3] <= 7]
    constraints += [X >> 0, X[0, 0] == 4, X[1, 1] == 9]
    return cp.sum(x) + X[0, 1], constraints, DIGITS.add(2 + 4 + 7 + 6, DIGITS.ln(5))


@pytest.mark.parametrize("model", [entropy, ellipsoid, log_sum_exp, power, several_powers, every_cone])
@pytest.mark.parametrize(("sense", "sign"), [(cp.Maximize, 1), (cp.Minimize, -1)])
def test_known_maxima_in_both_senses(model: Callable[[], Model], sense: type, sign: int) -> None:
    concave, constraints, maximum = model()
    problem, value = cp.Problem(sense(sign * 2 * concave + 5), constraints), sign * 2 * Fraction(maximum) + 5
    assert problem.solve(solver=surebound.Solver()) == pytest.approx(float(value))
    for result in (problem.solver_stats.extra_stats, problem.solver_stats.extra_stats.replay(exact=True)):
        assert value in result
        assert result.width < 1e-7
    narrow = surebound.enclose(problem, width=1e-30)
    assert value in narrow
    assert narrow.width <= 1e-30


@pytest.mark.parametrize(("sense", "sign"), [(cp.Minimize, 1), (cp.Maximize, -1)])
def test_geometric_programs_are_bounded_in_their_own_objective(sense: type, sign: int) -> None:
    x, y = cp.Variable(pos=True), cp.Variable(pos=True)
    problem = cp.Problem(sense((x * y) ** sign), [1 / x + 1 / y <= 1])
    result = surebound.enclose(problem, gp=True, width=1e-25)
    for bounds in (result, result.replay(exact=True)):
        assert Fraction(4) ** sign in bounds
        assert bounds.width < 1e-23
    assert problem.solve(solver=surebound.Solver(), gp=True) == pytest.approx(4**sign)
    assert Fraction(4) ** sign in problem.solver_stats.extra_stats


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_rounding_that_decides_the_result_is_reported() -> None:
    x = cp.Variable(2)
    problem = cp.Problem(cp.Maximize(x[0] + 1), [x == [0.1, 0.2], cp.sum(x) == 0.3])
    with pytest.warns(surebound.SureboundWarning, match="last digits"):
        assert surebound.enclose(problem).status == "infeasible"
    with pytest.warns(surebound.SureboundWarning, match="nearby problem"):
        assert problem.solve(solver=surebound.Solver()) == pytest.approx(1.1)
    assert (problem.status, problem.solver_stats.extra_stats.status) == ("optimal_inaccurate", "infeasible")
    assert Fraction(11, 10) in surebound.enclose(problem, floats="decimal")
