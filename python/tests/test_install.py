"""The wheel, built from the source archive, works in a fresh environment with no Go and no checkout."""

import os
import subprocess
import sys
import venv
from pathlib import Path


def test_the_wheel_carries_the_command(checkout: Path, tmp_path: Path) -> None:
    def run(*command: str | Path, cwd: Path = tmp_path, env: dict[str, str] | None = None) -> str:
        return subprocess.run(command, cwd=cwd, env=env, check=True, stdout=subprocess.PIPE, text=True).stdout

    run(sys.executable, "-m", "hatchling", "build", "-t", "sdist", "-d", tmp_path, cwd=checkout / "python")
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check", "--no-cache-dir"]
    run(*pip, "wheel", "--no-index", "--no-build-isolation", *tmp_path.glob("*.tar.gz"))
    venv.create(tmp_path / "env", symlinks=os.name == "posix")
    scripts = tmp_path / "env" / ("bin" if os.name == "posix" else "Scripts")
    run(*pip, "--python", tmp_path / "env", "install", "--no-index", *tmp_path.glob("*.whl"))

    bare = {name: value for name, value in os.environ.items() if name not in ("SUREBOUND_BINARY", "PYTHONPATH", "PATH")}
    (tmp_path / "c5.dat-s").write_text(run(scripts / "surebound", "generate", "theta", "5", env=bare))
    script = "import surebound; r = surebound.solve('c5.dat-s'); print(r.lower**2 < 5 < r.upper**2)"
    assert run(scripts / "python", "-c", script, env=bare).strip() == "True"
