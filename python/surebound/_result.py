"""What is proved, and the files that prove it."""

from __future__ import annotations

import html
import json
import math
import os
import shutil
import tempfile
import weakref
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from ._command import InputError, Option, PathLike, run

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Bound: TypeAlias = Fraction | float
"""A fraction, or ``math.inf`` or ``-math.inf``."""


class Folder:
    """The folder of a run: the user's, or a temporary one that lasts as long as this object."""

    def __init__(self, directory: PathLike | None) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="surebound-") if directory is None else directory).absolute()
        if directory is None:
            weakref.finalize(self, _remove, self.path, os.getpid())
        self.path.mkdir(parents=True, exist_ok=True)

    def new(self, name: str) -> Path:
        """Return the path for a new file. An earlier result's files are never replaced."""
        path = self.path / name
        if path.exists():
            raise FileExistsError(f"{path} exists; give each result a folder of its own")
        return path


def _remove(path: Path, owner: int) -> None:
    if os.getpid() == owner:  # not in a forked worker
        shutil.rmtree(path, ignore_errors=True)


def _bound(text: str) -> Bound:
    return float(text) if text.endswith("inf") else Fraction(Decimal(text))


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """Proved bounds: ``lower <= optimal value <= upper``, in the problem's own sense and sign.

    ``details`` is the command's whole JSON object. ``certificate`` proves the bounds for the file ``problem``. Unless
    ``directory`` was given, files that surebound wrote are deleted with the result; ``save`` keeps them.
    ``x`` and ``y`` are an approximate solution of a problem given as arrays, and are not proved.
    """

    details: Mapping[str, Any]
    problem: Path
    certificate: Path | None
    x: NDArray[np.inexact[Any]] | None = None
    y: NDArray[np.inexact[Any]] | None = None
    _folder: Folder | None = None
    _restate: Callable[[Result], Result] | None = None  # from the file's terms to those of the model behind it

    @property
    def status(self) -> str:
        """One of enclosed, optimal, infeasible, unbounded and partial."""
        return str(self.details["status"])

    @property
    def lower(self) -> Bound:
        return _bound(self.details["lower"])

    @property
    def upper(self) -> Bound:
        return _bound(self.details["upper"])

    @property
    def width(self) -> float:
        """Roughly (upper − lower) / max(1, (|upper| + |lower|) / 2)."""
        lower, upper = self.lower, self.upper
        if lower == upper:
            return 0.0
        if isinstance(lower, float) or isinstance(upper, float):
            return math.inf
        return float((upper - lower) / max(Fraction(1), (abs(upper) + abs(lower)) / 2))

    @property
    def reason(self) -> str:
        """Why a bound is missing or wide, and what to try."""
        return str(self.details.get("reason", ""))

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What the caller asserted and the proof used."""
        return tuple(self.details.get("assumptions") or ())

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(self.details.get("notes") or ())

    @property
    def solution(self) -> tuple[Fraction, ...]:
        """The best point of ``qop``, exactly, or the best permutation of ``qap``, from 1."""
        return tuple(map(Fraction, self.details.get("exact_solution") or self.details.get("solution") or ()))

    def __contains__(self, value: float | Fraction | Decimal) -> bool:
        return bool(self.lower <= value <= self.upper)

    def replay(self, *, exact: bool = False, progress: bool | None = None, **options: Option) -> Result:
        """Prove the certificate's bounds again with no solver; with ``exact``, in rational arithmetic only."""
        if self.certificate is None:
            raise InputError("the result has no certificate")
        again = replayed(self.problem, self.certificate, {**options, "exact": exact}, progress)
        return replace(self._restate(again) if self._restate else again, _folder=self._folder)

    def save(self, directory: PathLike) -> Result:
        """Copy the problem and the certificate into a folder, and return a result that refers to the copies."""
        folder = Folder(directory)
        copies = {path: folder.new(path.name) for path in (self.problem, self.certificate) if path}
        for path, copy in copies.items():
            shutil.copyfile(path, copy)
        certificate = copies[self.certificate] if self.certificate else None
        return replace(self, problem=copies[self.problem], certificate=certificate, _folder=folder)

    def _rows(self) -> list[tuple[str, str]]:
        rows = [(name, self.details[name]) for name in ("status", "lower", "upper")]
        if 0 < self.width < math.inf:
            rows.append(("width", f"{self.width:.1e} (relative)"))
        if optimum := self.details.get("optimum"):
            rows.append(("optimum", optimum["text"]))
        for name in ("holds_for", "infeasible"):
            if (sides := self.details.get(name)) and sides not in (["stated"], ["dual"]):
                rows.append((name.replace("_", " "), ", ".join(sides)))
        rows += [("assuming", text) for text in self.assumptions]
        rows += [("note", text) for text in self.notes]
        return [*rows, ("reason", self.reason)] if self.reason else rows

    def __repr__(self) -> str:
        assuming = f", assuming {'; '.join(self.assumptions)}" if self.assumptions else ""
        return f"<surebound.Result {self.status} [{self.details['lower']}, {self.details['upper']}]{assuming}>"

    def __str__(self) -> str:
        return "\n".join(f"{label:12}{text}" for label, text in self._rows())

    def _repr_html_(self) -> str:
        row = '<tr><th>{}</th><td style="text-align:left;font-family:monospace">{}</td></tr>'
        return "<table>" + "".join(row.format(label, html.escape(text)) for label, text in self._rows()) + "</table>"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run. ``result`` holds the bounds that were proved by then."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result


def proved(command: str, problem: Path, folder: Folder, options: Mapping[str, Option], progress: bool | None) -> Result:
    """Run a proving command on a file. Its certificate goes into the folder, unless the option cert names a file."""
    named = options.get("cert")
    certificate = Path(str(named)).absolute() if named else folder.new(problem.name.partition(".")[0] + ".cert")
    output = run(command, [problem], {**options, "cert": certificate}, progress)
    details = json.loads(output.text, parse_float=Decimal)
    result = Result(details, problem, certificate if certificate.exists() else None, _folder=folder)
    if output.interrupted:
        raise Interrupted(result)
    return result


def replayed(problem: Path, certificate: Path, options: Mapping[str, Option], progress: bool | None) -> Result:
    output = run("replay", [problem, certificate], options, progress)
    if output.interrupted:
        raise KeyboardInterrupt
    return Result(json.loads(output.text, parse_float=Decimal), problem, certificate)
