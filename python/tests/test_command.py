"""Files, arrays, results, progress, interrupts and errors."""

import gc
import itertools
import math
import os
import pickle
import signal
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from scipy import sparse

import surebound


@pytest.fixture
def theta(checkout: Path) -> Path:
    return checkout / "testdata" / "theta-c5.dat-s"


def test_a_file_is_enclosed_in_fractions(theta: Path) -> None:
    result = surebound.solve(theta, width=1e-30)
    assert result.status == "enclosed"
    assert isinstance(result.lower, Fraction)
    assert result.lower**2 < 5 < result.upper**2
    assert result.width <= 1e-30
    assert result.details["lower"] in str(result)
    assert result.details["upper"] in repr(result)
    assert result.replay(exact=True).width <= 1e-30


def test_files_last_as_long_as_the_result_unless_saved(theta: Path, tmp_path: Path) -> None:
    result = surebound.solve(theta)
    temporary, saved = result.certificate, result.save(tmp_path / "kept")
    assert pickle.loads(pickle.dumps(result)).lower == result.lower
    assert temporary
    assert temporary.exists()
    del result
    gc.collect()
    assert not temporary.exists()
    assert saved.certificate
    assert surebound.replay(saved.problem, saved.certificate).status == "enclosed"
    with pytest.raises(FileExistsError):
        surebound.solve(theta, directory=tmp_path / "kept")


def test_errors_are_exceptions(theta: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    with pytest.raises(FileNotFoundError):
        surebound.solve(tmp_path / "missing")
    (bad := tmp_path / "-bad.dat-s").write_text("1\n1\n2\n1\n0 1 1 1 x\n")
    with pytest.raises(surebound.InputError, match=r"-bad\.dat-s:5"):
        surebound.solve(bad)
    with pytest.raises(ValueError, match="unknown flag"):
        surebound.solve(theta, colour=3)
    other = surebound.solve([[1]], [1], [1], {"l": 1})
    assert other.certificate
    with pytest.raises(surebound.Rejected):
        surebound.replay(theta, other.certificate)
    monkeypatch.setenv("SUREBOUND_BINARY", str(tmp_path / "missing"))
    with pytest.raises(surebound.Error, match="no command"):
        surebound.solve(theta)


def test_warnings_point_at_the_caller(theta: Path, tmp_path: Path) -> None:
    (path := tmp_path / "long.dat-s").write_text("1\n1\n1\n1 7\n1 1 1 1 1\n")
    with pytest.warns(surebound.SureboundWarning) as caught:
        surebound.solve(path)
    assert caught[0].filename == __file__


def test_a_notebook_gets_text_as_text() -> None:
    details = {"status": "partial", "lower": "-inf", "upper": "2", "reason": "<b>"}
    result = surebound.Result(details, Path("p"), None)
    assert (result.lower, result.upper, result.width) == (-math.inf, 2, math.inf)
    assert "&lt;b&gt;" in result._repr_html_()


def test_progress_shows_only_on_request(theta: Path, capsys: pytest.CaptureFixture[str]) -> None:
    surebound.solve(theta)
    assert capsys.readouterr().err == ""
    surebound.solve(theta, progress=True)
    assert capsys.readouterr().err.startswith("\r[")


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
def test_ctrl_c_raises_with_the_bounds_so_far() -> None:
    script = """
import signal, numpy, surebound
signal.signal(signal.SIGINT, signal.default_int_handler)
A, B = numpy.random.default_rng(1).integers(0, 99, (2, 24, 24))
try:
    surebound.qap(A + A.T, B + B.T, branch=True, threads=1, progress=True, time_limit=60)
except KeyboardInterrupt as stop:
    print(0 < stop.result.lower < stop.result.upper)
"""
    command, folder = [sys.executable, "-c", script], Path(surebound.__file__).parents[1]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        assert child.stderr
        child.stderr.read(1)
        child.send_signal(signal.SIGINT)
        assert child.communicate(timeout=50)[0].strip() == b"True"


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, sparse.coo_matrix])
def test_sedumi_arrays(form: type) -> None:
    result = surebound.solve(form([[1, 0, 0, 1]]), [1], np.array([2, 1, 1, 2]), {"s": [2]})
    assert 1 in result
    assert result.width < 1e-7
    assert result.x == pytest.approx([0.5, -0.5, -0.5, 0.5], abs=1e-6)
    assert result.y == pytest.approx([1])


def test_hermitian_arrays() -> None:
    C = np.array([[0, 1j], [-1j, 0]])
    result = surebound.solve([[1, 0, 0, 1]], [1], C.ravel(order="F"), {"s": [2], "scomplex": [1]})
    assert -1 in result
    assert result.width < 1e-7
    assert result.x == pytest.approx([0.5, 0.5j, -0.5j, 0.5], abs=1e-6)


@pytest.mark.parametrize("side", ["standard", "lmi"])
def test_arrays_keep_their_sign_on_either_side(side: str) -> None:
    result = surebound.solve([[1, 1]], [2], [-3, 1], {"l": 2}, side=side)
    assert -6 in result
    assert result.width < 1e-7


@pytest.mark.parametrize("entry", [2**53 + 1, 2**63 - 1, Fraction(1, 3), math.nan, "1"])
@pytest.mark.parametrize("beside", [1, 0.5])
def test_arrays_are_never_rounded(entry: Any, beside: float) -> None:  # noqa: ANN401
    with pytest.raises(surebound.InputError, match="c holds"):
        surebound.solve([[1, 1]], [1], [entry, beside], {"l": 2})


def test_a_matrix_of_costs_is_never_rounded() -> None:
    with pytest.raises(surebound.InputError, match="beside floats"):
        surebound.qop([[-(2**53) - 1, 0.5], [0.5, 0]])


def test_qap_agrees_with_enumeration() -> None:
    A, B, C = np.random.default_rng(2).integers(0, 9, (3, 5, 5))
    costs = {p: (A * B[np.ix_(p, p)]).sum() + C[range(5), p].sum() for p in itertools.permutations(range(5))}
    result = surebound.qap(A, B, C, branch=True)
    assert result.lower == result.upper == min(costs.values()) == costs[tuple(k - 1 for k in result.solution)]


def test_qop_agrees_with_enumeration() -> None:
    Q = np.random.default_rng(3).integers(-9, 9, (6, 6)) / 4
    result = surebound.qop(Q, branch=True)
    assert result.lower == result.upper == min(x @ Q @ x for x in map(np.array, itertools.product([0, 1], repeat=6)))
    cycle = sparse.csr_array(np.roll(np.eye(5), 1, 0) + np.roll(np.eye(5), 1, 1))
    assert surebound.qop(cycle, kind="maxcut").lower == 4
    assert surebound.qop(cycle, kind="stable").upper == 2
    with pytest.raises(surebound.InputError, match="symmetric"):
        surebound.qop(Q, kind="maxcut")
