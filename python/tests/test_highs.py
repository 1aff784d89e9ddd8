"""Linear programs as HiGHS writes them are enclosed around its value."""

from pathlib import Path

import numpy as np
import pytest

import surebound

highspy = pytest.importorskip("highspy")


@pytest.mark.filterwarnings("ignore::surebound.SureboundWarning")  # of the objective's constant in MPS
@pytest.mark.parametrize("suffix", ["mps", "lp"])
@pytest.mark.parametrize("seed", range(20))
def test_random_linear_programs(seed: int, suffix: str, tmp_path: Path) -> None:
    """Rows and columns have every kind of bound. A feasible point and a dual one are planted."""
    rng, sign = np.random.default_rng(seed), (-1) ** seed
    m, n = rng.integers(2, 12), rng.integers(4, 16)
    A = rng.integers(-99, 100, (m, n)) * (rng.random((m, n)) < 0.6) / 8
    x = rng.integers(-20, 20, n) / 4
    values = np.concatenate([x, A @ x])
    below, above = rng.choice([0, 0.3, 7, np.inf], (2, n + m), p=[0.15, 0.25, 0.3, 0.3])
    lower, upper = values - below, values + above
    duals = rng.integers(1, 9, n + m) * np.isfinite(lower) - rng.integers(1, 9, n + m) * np.isfinite(upper)

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.addVars(n, lower[:n], upper[:n])
    highs.changeColsCost(n, np.arange(n), sign * (duals[:n] + A.T @ duals[n:]))
    for row, low, high in zip(A, lower[n:], upper[n:], strict=True):
        highs.addRow(low, high, np.count_nonzero(row), np.flatnonzero(row), row[row != 0])
    highs.changeObjectiveSense(highspy.ObjSense.kMinimize if sign > 0 else highspy.ObjSense.kMaximize)
    highs.changeObjectiveOffset(rng.integers(-999, 999) / 10)
    highs.writeModel(str(path := tmp_path / f"random.{suffix}"))
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal

    result, value = surebound.solve(path), highs.getObjectiveValue()
    assert result.width < 1e-7
    assert result.lower - 1e-9 * (1 + abs(value)) <= value <= result.upper + 1e-9 * (1 + abs(value))
