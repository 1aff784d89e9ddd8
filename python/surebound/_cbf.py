"""CVXPY's conic form as a file in the Conic Benchmark Format, and that file's multipliers as CVXPY's."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from cvxpy.constraints.psd import PSD
from cvxpy.reductions.dcp2cone.cone_matrix_stuffing import ConeDims
from numpy.typing import NDArray
from scipy import sparse

from ._numbers import EXACT, Reader, mean

ZERO = Decimal(0)


def _section(keyword: str, lines: Sequence[object], head: str = "") -> str:
    return "".join([f"\n{keyword}\n{head}{len(lines)}\n", *(f"{line}\n" for line in lines)]) if lines else ""


class ConicForm:
    """Minimise cᵀx + offset with b − Ax in a product of cones.

    The rows of a semidefinite cone hold a whole matrix, whose symmetric part is meant.
    """

    def __init__(self, data: Mapping[str, Any], read: Reader) -> None:
        self.read = read
        self.c: list[float] = np.asarray(data["c"], dtype=float).tolist()
        self.b: list[float] = np.asarray(data["b"], dtype=float).tolist()
        self.offset = float(data["offset"])
        self.A = sparse.csr_array(data["A"], dtype=float)
        self.A.sum_duplicates()

        dims: ConeDims = data["dims"]
        self.inequalities = range(dims.zero, dims.zero + dims.nonneg)
        self.cones = [("L=", dims.zero), ("L+", dims.nonneg), *(("Q", size) for size in dims.soc)]
        at = sum(size for _, size in self.cones)
        self.scalars = list(range(at))  # CVXPY's row for each scalar constraint of the file
        self.matrices: list[list[list[int]]] = []  # CVXPY's row for each entry
        for constraint in data["param_prob"].constr_map[PSD]:
            order = constraint.shape[-1]  # the matrices of a batch are interleaved
            batch = np.arange(at, at + constraint.size).reshape((-1, order, order), order="F")
            self.matrices += batch.tolist()
            at += constraint.size
        for _ in range(dims.exp):  # the two orders are each other's reverse
            self.cones.append(("EXP", 3))
            self.scalars += [at + 2, at + 1, at]
            at += 3
        weights = [(alpha := read(float(a)), EXACT.subtract(1, alpha)) for a in dims.p3d]
        self.powers: dict[tuple[Decimal, ...], int] = {}
        for w in [*weights, *(tuple(read(float(a)) for a in alphas) for alphas in dims.pnd)]:
            self.cones.append((f"@{self.powers.setdefault(w, len(self.powers))}:POW", len(w) + 1))
        self.scalars += range(at, len(self.b))
        if sum(size for _, size in self.cones) != len(self.scalars):
            raise ValueError("this version of CVXPY made a cone that surebound does not know")

    def _row(self, i: int) -> dict[int, Decimal]:
        """Return row i of b − Ax: the coefficient of each variable, and the constant under −1."""
        if i in self.inequalities and np.isinf(self.b[i]):  # true for every x, or for none
            return {-1: Decimal(1 if self.b[i] > 0 else -1)}
        part = slice(self.A.indptr[i], self.A.indptr[i + 1])
        listed = zip(self.A.indices[part].tolist(), self.A.data[part].tolist(), strict=True)
        return {-1: self.read(self.b[i]), **{j: self.read(-x) for j, x in listed}}

    def _matrix_entries(self) -> Iterator[tuple[int, int, int, int, Decimal]]:
        for k, rows in enumerate(self.matrices):
            for i in range(len(rows)):
                for j in range(i + 1):
                    one, other = self._row(rows[i][j]), self._row(rows[j][i])
                    for variable in one | other:
                        if value := mean(one.get(variable, ZERO), other.get(variable, ZERO)):
                            yield k, variable, i, j, value

    def text(self, maximize: bool) -> str:
        """Return the file. With maximize, it maximises the negated objective."""
        sign = -1 if maximize else 1
        scalar = [(k, j, x) for k, i in enumerate(self.scalars) for j, x in self._row(i).items() if x]
        matrix = list(self._matrix_entries())
        powers = "".join(f"{len(w)}\n" + "".join(f"{a}\n" for a in w) for w in self.powers)
        parts = [
            "VER\n3\n",
            f"\nPOWCONES\n{len(self.powers)} {sum(map(len, self.powers))}\n{powers}" if powers else "",
            f"\nOBJSENSE\n{'MAX' if maximize else 'MIN'}\n",
            _section("VAR", [f"F {len(self.c)}"], f"{len(self.c)} "),
            _section("PSDCON", [len(rows) for rows in self.matrices]),
            _section("CON", [f"{name} {size}" for name, size in self.cones if size], f"{len(self.scalars)} "),
            _section("OBJACOORD", [f"{j} {self.read(sign * x)}" for j, x in enumerate(self.c) if x != 0]),
            f"\nOBJBCOORD\n{self.read(sign * self.offset)}\n" if self.offset != 0 else "",
            _section("ACOORD", [f"{k} {j} {x}" for k, j, x in scalar if j >= 0]),
            _section("BCOORD", [f"{k} {x}" for k, j, x in scalar if j < 0]),
            _section("HCOORD", [f"{k} {v} {i} {j} {x}" for k, v, i, j, x in matrix if v >= 0]),
            _section("DCOORD", [f"{k} {i} {j} {x}" for k, v, i, j, x in matrix if v < 0]),
        ]
        return "".join(parts)

    def duals(self, point: Mapping[str, Any]) -> NDArray[np.float64]:
        """Return the multipliers that --write-variables wrote, one for each of CVXPY's rows."""
        duals = np.zeros(len(self.b))
        duals[self.scalars] = point["multipliers"]
        for rows, matrix in zip(self.matrices, point.get("matrix_multipliers", ()), strict=True):
            duals[np.array(rows)] = matrix
        return duals
