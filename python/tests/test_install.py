"""The package installs into a fresh environment, which then needs no Go and no checkout."""

import os
import re
import shutil
import site
import subprocess
import sys
import venv
from fractions import Fraction
from pathlib import Path

import pytest

PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check", "--no-cache-dir"]
SCRIPTS = "bin" if os.name == "posix" else "Scripts"


def run(*command: str | Path, cwd: Path, bare: bool = False) -> str:
    hidden = ["SUREBOUND_BINARY", "PYTHONPATH", *(["PATH"] if bare else [])]
    env = {name: value for name, value in os.environ.items() if name not in hidden}
    return subprocess.run(command, cwd=cwd, env=env, check=True, stdout=subprocess.PIPE, text=True).stdout


def lend_packages(folder: Path) -> None:
    """Let the environment import CVXPY and hatchling from this one, so that no index is needed."""
    own = run(folder / SCRIPTS / "python", "-c", "import sysconfig; print(sysconfig.get_path('purelib'))", cwd=folder)
    Path(own.strip(), "lent.pth").write_text("\n".join(site.getsitepackages()))


def check_readme_example(checkout: Path, folder: Path) -> None:
    example = re.findall(r"```python\n(.*?)```", (checkout / "README.md").read_text("utf-8"), re.DOTALL)[0]
    printed = run(folder / SCRIPTS / "python", "-c", example + "print(surebound.binary())", cwd=folder, bare=True)
    *rows, binary = printed.splitlines()
    fields = dict(row.split(maxsplit=1) for row in rows)
    assert fields["status"] == "enclosed"
    assert Fraction(fields["lower"]) ** 2 < 2 < Fraction(fields["upper"]) ** 2
    assert Path(binary).resolve().is_relative_to(folder.resolve())


@pytest.fixture
def fresh(tmp_path: Path) -> Path:
    venv.create(tmp_path / "env", symlinks=os.name == "posix")
    return tmp_path / "env"


def test_the_wheel_of_the_source_archive(checkout: Path, tmp_path: Path, fresh: Path) -> None:
    run(sys.executable, "-m", "hatchling", "build", "-t", "sdist", "-d", tmp_path, cwd=checkout / "python")
    run(*PIP, "wheel", "--no-index", "--no-build-isolation", *tmp_path.glob("*.tar.gz"), cwd=tmp_path)
    run(*PIP, "--python", fresh, "install", "--no-index", *tmp_path.glob("*.whl"), cwd=tmp_path)

    (fresh / "c5.dat-s").write_text(run(fresh / SCRIPTS / "surebound", "generate", "theta", "5", cwd=fresh, bare=True))
    script = "import surebound; r = surebound.solve('c5.dat-s'); print(r.lower**2 < 5 < r.upper**2)"
    assert run(fresh / SCRIPTS / "python", "-c", script, cwd=fresh, bare=True).strip() == "True"  # with no NumPy
    lend_packages(fresh)
    check_readme_example(checkout, fresh)


def test_a_git_url(checkout: Path, fresh: Path) -> None:
    if not (checkout / ".git").exists() or not shutil.which("git"):
        pytest.skip("this is not a git checkout")
    lend_packages(fresh)
    url = f"git+{checkout.as_uri()}#subdirectory=python"
    run(*PIP, "--python", fresh, "install", "--no-index", "--no-build-isolation", "--ignore-installed", url, cwd=fresh)
    check_readme_example(checkout, fresh)
