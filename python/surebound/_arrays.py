"""Problems given as NumPy and SciPy data."""

import json
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import io, sparse

from ._command import InputError, Option
from ._numbers import Reader, mean
from ._result import Folder, Result, proved

Matrix: TypeAlias = ArrayLike | sparse.sparray | sparse.spmatrix


def solve_with_point(
    problem: Path, folder: Folder, options: Mapping[str, Option], progress: bool | None
) -> tuple[Result, dict[str, Any]]:
    """Return the result and what --write-variables wrote, which is empty if the solver did not start."""
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "variables.json")
        result = proved("solve", problem, folder, {**options, "write_variables": path}, progress)
        return result, json.loads(path.read_text()) if path.exists() else {}


def _dense(name: str, data: Matrix) -> NDArray[Any]:
    """Return the data as an array. NumPy would round a long integer in a list that also holds a float."""
    array = np.asarray(data)
    if not isinstance(data, np.ndarray) and array.dtype.kind in "fc":
        given = np.array(data, dtype=object).flat
        if any(isinstance(x, int | np.integer) and int(x) != float(x) for x in given):
            raise InputError(f"{name} holds an integer that is not a binary64 number, beside floats")
    return array


def _doubles(name: str, data: Matrix) -> Matrix:
    """Return the data in binary64, which must hold them exactly."""
    array = sparse.coo_array(data) if sparse.issparse(data) else _dense(name, data)
    values = array.data if isinstance(array, sparse.coo_array) else array
    if values.dtype.kind in "biufc":
        double = complex if values.dtype.kind == "c" else float
        if not np.isfinite(values).all():
            raise InputError(f"{name} holds an infinity or a NaN")
        exact = object if values.dtype.kind in "iu" else values.dtype  # NumPy compares integers as floats
        if (values.astype(double).astype(exact) == values.astype(exact)).all():
            return array.astype(double).reshape((1, -1) if array.ndim < 2 else array.shape)
    raise InputError(f"{name} holds values that are not binary64 numbers; write such a problem as a text file")


def solve_sedumi(
    A: Matrix,
    b: Matrix,
    c: Matrix,
    K: Mapping[str, Matrix],
    folder: Folder,
    options: Mapping[str, Option],
    progress: bool | None,
) -> Result:
    if unknown := set(K) - {"f", "l", "q", "r", "s", "scomplex", "xcomplex", "ycomplex"}:
        raise InputError(f"K has the unknown keys {sorted(unknown)}; the cones are f, l, q, r and s")
    cones = {name: _doubles(f"K[{name!r}]", sizes) for name, sizes in K.items()}
    data = {"A": _doubles("A", A), "b": _doubles("b", b), "c": _doubles("c", c), "K": cones}
    io.savemat(path := folder.new("problem.mat"), data)
    result, point = solve_with_point(path, folder, options, progress)
    if not point or result.status == "infeasible":
        return result
    return replace(result, x=_vector(point, "variables"), y=_vector(point, "multipliers"))


def _vector(point: Mapping[str, Any], name: str) -> NDArray[np.inexact[Any]]:
    real, imaginary = np.array(point[name], dtype=float), point.get(f"imaginary_{name}")
    return real + 1j * np.array(imaginary, dtype=float) if imaginary else real


def _square(matrix: Matrix) -> sparse.coo_array:
    array = matrix if sparse.issparse(matrix) else _dense("a matrix", matrix)
    if len(shape := np.shape(array)) != 2 or shape[0] != shape[1] or shape[0] == 0:
        raise InputError(f"expected a square matrix, not one of shape {shape}")
    if isinstance(array, np.ndarray) and array.dtype.kind not in "biuf":
        raise InputError(f"the data must be ints or floats, not of type {array.dtype}")
    return sparse.csr_array(array).tocoo()


def qaplib(matrices: Sequence[Matrix], read: Reader) -> str:
    """Return the text of an instance in QAPLIB's format."""
    arrays = [_square(matrix).toarray() for matrix in matrices]
    if len({len(array) for array in arrays}) > 1:
        raise InputError(f"the matrices differ in order: {[len(array) for array in arrays]}")
    rows = (" ".join(str(read(x)) for x in row) for array in arrays for row in array.tolist())
    return "\n".join([str(len(arrays[0])), *rows, ""])


def triples(matrix: Matrix, read: Reader, graph: bool) -> str:
    """Return the upper triangle of a matrix's symmetric part, as Biq Mac and rudy list it."""
    array, zero = _square(matrix), Decimal(0)
    listed = zip(array.row.tolist(), array.col.tolist(), array.data.tolist(), strict=True)
    entries = {(i, j): read(x) for i, j, x in listed if x != 0}
    lines = []
    for i, j in sorted({(min(at), max(at)) for at in entries}):
        upper, lower = entries.get((i, j), zero), entries.get((j, i), zero)
        if graph and (i == j or upper != lower):
            raise InputError(f"a graph's matrix must be symmetric with a zero diagonal, but see entry [{i}, {j}]")
        lines.append(f"{i + 1} {j + 1} {mean(upper, lower)}")
    return "\n".join([f"{array.shape[0]} {len(lines)}", *lines, ""])
