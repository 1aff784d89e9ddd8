"""surebound as a solver of CVXPY."""

import inspect
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from functools import partial
from pathlib import Path
from typing import Any

import cvxpy
import numpy as np
from cvxpy import settings
from cvxpy.constraints.exponential import ExpCone
from cvxpy.constraints.power import PowCone3D, PowConeND
from cvxpy.constraints.psd import PSD
from cvxpy.constraints.second_order import SOC
from cvxpy.error import ParameterError
from cvxpy.reductions.dgp2dcp.dgp2dcp import Dgp2Dcp
from cvxpy.reductions.flip_objective import FlipObjective
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.solving_chain import SolvingChain

from ._arrays import solve_with_point
from ._cbf import ConicForm
from ._command import Option, PathLike, SureboundWarning
from ._numbers import Floats, reader
from ._result import Folder, Interrupted, Result, proved

CONES: list[Any] = [SOC, PSD, ExpCone, PowCone3D, PowConeND]

ACCURATE = 1e-5
"""The relative width up to which CVXPY's status is optimal."""


@dataclass(frozen=True)
class _Run:
    """A result in the user's terms, with the conic form and its approximate solution."""

    result: Result
    form: ConicForm
    point: Mapping[str, Any]
    nearby: bool = False  # the point solves a problem that differs in the last digits of its data


def _run(
    chain: SolvingChain,
    data: Mapping[str, Any],
    options: Mapping[str, Option],
    *,
    with_point: bool,
    floats: Floats,
    directory: PathLike | None,
    progress: bool | None,
) -> _Run:
    maximize, gp = (any(isinstance(step, kind) for step in chain.reductions) for kind in (FlipObjective, Dgp2Dcp))
    form = ConicForm(data, reader(floats))
    text, folder = form.text(maximize), Folder(directory)
    (path := folder.new("problem.cbf")).write_text(text)
    try:
        if with_point:
            result, point = solve_with_point(path, folder, options, progress)
        else:
            result, point = proved("solve", path, folder, options, progress), {}
    except Interrupted as stop:
        raise Interrupted(_restated(stop.result, maximize, gp)) from None
    result, nearby = _restated(result, maximize, gp), {}
    if result.details.get("sensitive"):
        message = "the last digits of the data seem to decide the proved result; its notes say how"
        if with_point and (nearby := _nearby_point(path, result, options, progress)):
            message += f". The variables solve a nearby problem, but this one is {result!r}"
        warnings.warn(message, SureboundWarning, stacklevel=4)
    return _Run(result, form, nearby or point, bool(nearby))


def _nearby_point(path: Path, result: Result, options: Mapping[str, Option], progress: bool | None) -> dict[str, Any]:
    """Return the point of a plain solve in binary64, to which the last digits of the data are unknown."""
    plain: dict[str, Option] = {name: options.get(name) for name in ("threads", "time_limit", "max_memory")}
    try:
        rough, point = solve_with_point(path, Folder(None), {**plain, "data_error": 1e-15, "effort": 0}, progress)
    except Interrupted:
        raise Interrupted(result) from None
    return {} if rough.status == "infeasible" else point


def _restated(result: Result, maximize: bool, gp: bool) -> Result:
    """Speak of the user's problem alone: not of its dual, nor of its logarithm."""
    details = dict(result.details)
    details.update(details["sides"]["stated"], holds_for=["stated"])
    if details["lower"] == details["upper"] == ("inf" if maximize else "-inf"):
        details["status"] = "unbounded"
    elif result.status == "infeasible" and "stated" not in details["infeasible"]:
        details["status"] = "partial"
    if gp:
        details.update(lower=_exp(details["lower"], up=False), upper=_exp(details["upper"], up=True))
        details["notes"] = [*result.notes, "the problem file and the certificate are about the objective's logarithm"]
        details.pop("optimum", None)
    return replace(result, details=details, _restate=partial(_restated, maximize=maximize, gp=gp))


def _exp(text: str, up: bool) -> str:
    """Return a bound on the exponential of a decimal. Decimal's exp is correctly rounded."""
    x = Decimal(text)
    if x.copy_abs() > 10_000:
        beyond = "inf" if x > 0 else "0"
        return beyond if x.is_infinite() or up == (x > 0) else "1e4000" if x > 0 else "1e-4000"
    context = Context(prec=max(20, len(text)), Emax=MAX_EMAX, Emin=MIN_EMIN)
    return str((context.next_plus if up else context.next_minus)(context.exp(x)))


class Solver(ConicSolver):
    """A solver for ``problem.solve(solver=surebound.Solver())``, which fills the variables and the duals.

    Those are approximate. The proved bounds are the Result in ``problem.solver_stats.extra_stats``. The options are
    those of ``enclose``, and may be given here or to ``problem.solve``.
    """

    SUPPORTED_CONSTRAINTS = ConicSolver.SUPPORTED_CONSTRAINTS + CONES
    EXP_CONE_ORDER = [0, 1, 2]  # type: ignore[assignment]  # noqa: RUF012

    def __init__(self, **options: Option) -> None:
        super().__init__()
        self.options = options

    def name(self) -> str:
        return "SUREBOUND"

    def import_solver(self) -> None:
        """There is nothing to import."""

    def cite(self, data: object) -> str:
        return "@misc{surebound, title = {surebound: proved bounds for conic programs}}"

    def apply(self, problem: object) -> tuple[dict[str, Any], dict[str, Any]]:
        data, inverse = super().apply(problem)  # type: ignore[no-untyped-call]
        return {**data, "offset": inverse[settings.OFFSET]}, inverse

    def solve_via_data(
        self,
        data: Mapping[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: Mapping[str, Any] | None,
        solver_cache: object = None,
    ) -> _Run:
        options: dict[str, Any] = {"floats": "binary", "directory": None, "progress": verbose or None}
        options |= {**self.options, **(solver_opts or {})}
        options.pop("use_quad_obj", None)  # CVXPY's own
        own = {name: options.pop(name) for name in ("floats", "directory", "progress")}
        run = _run(self._calling_chain(), data, options, with_point=True, **own)
        if verbose:
            print(run.result)
        return run

    def _calling_chain(self) -> SolvingChain:
        """CVXPY tells a solver nothing of a maximisation or a logarithm, but its caller knows of both."""
        frame = inspect.currentframe()
        while frame := frame and frame.f_back:
            if isinstance(chain := frame.f_locals.get("self"), SolvingChain) and chain.solver is self:
                return chain
        raise RuntimeError("call the solver through problem.solve, or through its chain's solve_via_data")

    def invert(self, solution: _Run, inverse_data: Mapping[str, Any]) -> Solution:
        result, form, point = solution.result, solution.form, solution.point
        seconds = float(sum(result.details["seconds"].values()))
        stats = {settings.SOLVE_TIME: seconds, settings.EXTRA_STATS: result}
        status = "nearby" if solution.nearby else result.status
        if status == "unbounded":
            return failure_solution(settings.UNBOUNDED, stats)
        duals: dict[int, Any] = {}
        if point:
            values = form.duals(point)
            if status == "infeasible":  # a ray
                values /= np.abs(values).max(initial=0) or 1
            rows = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
            duals = utilities.get_dual_values(values, utilities.extract_dual_value, rows)
            duals |= {c.id: np.reshape(duals[c.id], c.shape, order="F") for c in rows if isinstance(c, PSD)}
        if status == "infeasible":
            return failure_solution(settings.INFEASIBLE, stats, duals)
        if status == "partial" and "dual" in result.details["infeasible"]:
            return failure_solution(settings.INFEASIBLE_OR_UNBOUNDED, stats)
        if not point:
            raise cvxpy.SolverError(f"surebound found no point: {result.reason}")
        x = np.array(point["variables"], dtype=float)
        status = settings.OPTIMAL if status == "enclosed" and result.width <= ACCURATE else settings.OPTIMAL_INACCURATE
        return Solution(status, float(x @ form.c) + form.offset, {inverse_data[self.VAR_ID]: x}, duals, stats)


_SHARED = Solver()  # CVXPY keeps a problem's compiled form while the solver stays the same


def enclose(
    problem: cvxpy.Problem,
    gp: bool,
    floats: Floats,
    directory: PathLike | None,
    progress: bool | None,
    options: Mapping[str, Option],
) -> Result:
    if not isinstance(problem, cvxpy.Problem):
        raise TypeError(f"enclose takes a cvxpy.Problem, not {type(problem).__name__}; for a file, call solve")
    if not problem.variables():
        raise ValueError("the problem has no variables")
    for parameter in problem.parameters():
        if parameter.value is None:
            raise ParameterError(f"the parameter {parameter.name()} has no value")
    data, chain, _ = problem.get_problem_data(_SHARED, gp=gp)
    return _run(chain, data, options, with_point=False, floats=floats, directory=directory, progress=progress).result
