"""Builds the command into the wheel, and puts its source into the source archive."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# The command is linked statically, so it suits every C library and every Python.
PLATFORMS = {
    "linux/amd64": "manylinux2014_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux2014_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}
NOT_SOURCE = {"python", "testdata", "docs", "dist"}


class Hook(BuildHookInterface):  # type: ignore[type-arg]
    """GOOS and GOARCH choose the wheel's platform."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        here = Path(self.root)
        module = here / "go" if (here / "go" / "go.mod").exists() else here.parent
        if not (module / "go.mod").exists():
            raise RuntimeError(f"the Go source is not in {module}: install from a whole checkout of surebound")
        included = build_data["force_include"]
        if self.target_name == "sdist":
            for folder, folders, files in os.walk(module):
                folders[:] = [name for name in folders if name not in NOT_SOURCE and not name.startswith(".")]
                for path in (Path(folder, name) for name in files if not name.endswith(("_test.go", ".git"))):
                    included[str(path)] = f"go/{path.relative_to(module).as_posix()}"
            return

        go = shutil.which("go")
        if go is None:
            raise RuntimeError("building surebound needs Go 1.25 or later, and no go command is on the PATH")
        system, machine = subprocess.check_output([go, "env", "GOOS", "GOARCH"], cwd=module, text=True).split()
        name = "surebound/bin/surebound" + (".exe" if system == "windows" else "")
        self.scratch = tempfile.TemporaryDirectory()
        binary = Path(here if version == "editable" else self.scratch.name, name)
        build = [go, "build", "-trimpath", "-ldflags=-s", "-o", str(binary), "./cmd/surebound"]
        subprocess.run(build, cwd=module, env={**os.environ, "CGO_ENABLED": "0"}, check=True)
        if version != "editable":
            included[str(binary)] = name
            included[str(module / "LICENSE")] = "surebound/LICENSE"
        build_data["pure_python"] = False
        if platform := PLATFORMS.get(f"{system}/{machine}"):
            build_data["tag"] = f"py3-none-{platform}"
        else:
            build_data["infer_tag"] = True
