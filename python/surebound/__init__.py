"""Proved bounds on the optimal values of conic programs and binary quadratic problems.

Keyword options are the command's flags, with underscores: ``width=1e-20``, ``time_limit=60``, ``branch=True``.
``directory`` names a folder in which to keep the files, and ``progress`` turns the progress line on or off.
NumPy, SciPy and CVXPY are imported only by the functions that need them.
"""

from typing import TYPE_CHECKING

from ._api import enclose, qap, qop, replay, solve
from ._command import Error, InputError, Rejected, SureboundWarning, binary
from ._result import Bound, Interrupted, Result

if TYPE_CHECKING:
    from ._cvxpy import Solver as Solver

__all__ = [
    "Bound",
    "Error",
    "InputError",
    "Interrupted",
    "Rejected",
    "Result",
    "SureboundWarning",
    "binary",
    "enclose",
    "qap",
    "qop",
    "replay",
    "solve",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> type:
        if name == "Solver":
            from ._cvxpy import Solver

            return Solver
        raise AttributeError(f"module 'surebound' has no attribute {name!r}")
