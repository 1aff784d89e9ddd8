"""The package's functions."""

from __future__ import annotations

import errno
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from ._command import InputError, Option, PathLike
from ._numbers import Floats, reader
from ._result import Folder, Result, proved, replayed

if TYPE_CHECKING:
    import cvxpy

    from ._arrays import Matrix


def _existing(path: PathLike) -> Path:
    if not os.path.exists(path):
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), os.fspath(path))
    return Path(path).absolute()


def enclose(
    problem: cvxpy.Problem,
    *,
    gp: bool = False,
    floats: Floats = "binary",
    directory: PathLike | None = None,
    progress: bool | None = None,
    **options: Option,
) -> Result:
    """Enclose the optimal value of a CVXPY problem, in its own sense and with its offset.

    The theorem is about the conic form that CVXPY makes, which ``result.problem`` holds: whatever CVXPY rounded on the
    way there stays rounded. Each float of that form is its binary value; with ``floats="decimal"`` it is the decimal
    that Python prints, so that 0.1 is one tenth. ``gp`` is as in ``problem.solve``. The variables are left alone.
    """
    from ._cvxpy import enclose

    return enclose(problem, gp, floats, directory, progress, options)


def solve(
    problem: PathLike | Matrix,
    b: Matrix | None = None,
    c: Matrix | None = None,
    K: Mapping[str, Matrix] | None = None,
    *,
    directory: PathLike | None = None,
    progress: bool | None = None,
    **options: Option,
) -> Result:
    """Enclose the optimal value of a conic problem: ``solve(path)``, or ``solve(A, b, c, K)``.

    The arrays are SeDuMi's, for min cᵀx with Ax = b and x in K, such as ``K={"l": 2, "s": [3]}``. They may be dense,
    sparse or complex, and each float is its binary value.
    """
    if isinstance(problem, str | os.PathLike) and b is None and c is None and K is None:
        return proved("solve", _existing(problem), Folder(directory), options, progress)
    if isinstance(problem, str | os.PathLike) or b is None or c is None or K is None:
        raise TypeError("solve takes a path, or A, b, c and K; for a CVXPY problem, call enclose")
    from ._arrays import solve_sedumi

    return solve_sedumi(problem, b, c, K, Folder(directory), options, progress)


def qap(
    problem: PathLike | Matrix,
    B: Matrix | None = None,
    C: Matrix | None = None,
    *,
    floats: Floats = "binary",
    directory: PathLike | None = None,
    progress: bool | None = None,
    **options: Option,
) -> Result:
    """Bound a quadratic assignment problem: ``qap(path)``, or ``qap(A, B)`` with an optional C.

    It minimises Σ A[i, j]·B[p(i), p(j)] + Σ C[i, p(i)] over permutations p.
    """
    if isinstance(problem, str | os.PathLike) and B is None and C is None:
        return proved("qap", _existing(problem), Folder(directory), options, progress)
    if isinstance(problem, str | os.PathLike) or B is None:
        raise TypeError("qap takes a path, or the matrices A, B and perhaps C")
    from ._arrays import qaplib

    text, folder = qaplib([problem, B] if C is None else [problem, B, C], reader(floats)), Folder(directory)
    (path := folder.new("problem.dat")).write_text(text)
    return proved("qap", path, folder, options, progress)


def qop(
    problem: PathLike | Matrix,
    *,
    kind: str | None = None,
    floats: Floats = "binary",
    directory: PathLike | None = None,
    progress: bool | None = None,
    **options: Option,
) -> Result:
    """Bound a binary or mixed quadratic problem, given as a file or as a square matrix.

    A matrix Q means min xᵀQx over x in {0, 1}ⁿ. With the kind maxcut, stable or clique it is a graph's symmetric
    matrix of weights, or of adjacency.
    """
    if isinstance(problem, str | os.PathLike):
        return proved("qop", _existing(problem), Folder(directory), {**options, "kind": kind}, progress)
    from ._arrays import triples

    if (kind := kind or "bqp") not in ("bqp", "maxcut", "stable", "clique"):
        raise InputError(f"a matrix can be of the kind bqp, maxcut, stable or clique, not {kind!r}")
    text, folder = triples(problem, reader(floats), graph=kind != "bqp"), Folder(directory)
    (path := folder.new("problem.txt")).write_text(text)
    return proved("qop", path, folder, {**options, "kind": kind}, progress)


def replay(
    problem: PathLike, certificate: PathLike, *, exact: bool = False, progress: bool | None = None, **options: Option
) -> Result:
    """Prove a stored result again with no solver, or raise Rejected. ``exact`` uses rational arithmetic only."""
    return replayed(_existing(problem), _existing(certificate), {**options, "exact": exact}, progress)
