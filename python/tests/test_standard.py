"""CVXPY's own tests of a solver."""

import math

import numpy as np
import pytest
from cvxpy.tests import solver_test_helpers as standard

import surebound

FEASIBLE = [
    *((standard.StandardTestLPs, f"lp_{k}") for k in (0, 1, 2, 3, 4, 6)),
    (standard.StandardTestQPs, "qp_0"),
    *((standard.StandardTestSOCPs, f"socp_{k}") for k in ("0", "1", "2", "3ax0", "3ax1", "bounds_attr")),
    *((standard.StandardTestSDPs, f"sdp_{k}") for k in ("1min", "1max", "2", "batched")),
    (standard.StandardTestECPs, "expcone_1"),
    *((standard.StandardTestPCPs, f"pcp_{k}") for k in (1, 2, 3)),
    *((standard.StandardTestMixedCPs, name) for name in ("exp_soc_1", "sdp_pcp_1")),
]
INFEASIBLE = [name for name in vars(standard.StandardTestInfeasibleProblems) if name.startswith("test_")]


def check_enclosure(helper: standard.SolverTestHelper, tolerance: float) -> None:
    result, expected = helper.prob.solver_stats.extra_stats, helper.expect_val
    if math.isinf(expected):
        assert result.lower == result.upper == expected
    else:
        assert result.lower - tolerance <= expected <= result.upper + tolerance
        assert result.width < 1e-6
    assert result.replay(exact=True).status == result.status


@pytest.mark.parametrize(("suite", "name"), FEASIBLE, ids=[name for _, name in FEASIBLE])
def test_standard_problems(suite: type, name: str, monkeypatch: pytest.MonkeyPatch) -> None:
    verify, tolerances = standard.SolverTestHelper.verify_objective, []

    def verify_both(helper: standard.SolverTestHelper, places: int) -> None:
        verify(helper, places)
        tolerances.append(10.0**-places)  # to which CVXPY trusts its own value
        check_enclosure(helper, tolerances[-1])

    monkeypatch.setattr(standard.SolverTestHelper, "verify_objective", verify_both)
    getattr(suite, f"test_{name}")(surebound.Solver())
    assert tolerances


@pytest.mark.parametrize("name", ["lp_7", "lp_bound_attr", "qp_bound_attr"])
def test_problems_whose_tests_are_tied_to_other_solvers(name: str) -> None:
    helper = getattr(standard, name)()
    helper.solve(surebound.Solver())
    helper.verify_objective(places=4)
    check_enclosure(helper, 1e-4)


@pytest.mark.parametrize("name", INFEASIBLE)
def test_standard_infeasible_problems(name: str) -> None:
    getattr(standard.StandardTestInfeasibleProblems, name)(surebound.Solver())


@pytest.mark.filterwarnings("ignore:the last digits", "ignore:Solution may be inaccurate")
@pytest.mark.parametrize("seed", range(6))
def test_equations_that_are_dependent_up_to_rounding(seed: int, monkeypatch: pytest.MonkeyPatch) -> None:
    """Seed 0 is CVXPY's lp_5. How BLAS rounds decides whether its data keep their optimum, or are even feasible."""
    reseed = np.random.seed
    monkeypatch.setattr(np.random, "seed", lambda _: reseed(seed))
    helper = standard.StandardTestLPs.test_lp_5(surebound.Solver())
    result = helper.prob.solver_stats.extra_stats
    if result.details["sensitive"]:
        assert helper.prob.status == "optimal_inaccurate"
        assert result.replay(exact=True).lower > helper.expect_val
    else:
        assert result.lower - 1e-4 <= helper.expect_val <= result.upper + 1e-4
