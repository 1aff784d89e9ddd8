import os
import subprocess
from collections.abc import Iterator
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def checkout() -> Path:
    return Path(__file__).parents[2]


@pytest.fixture(scope="session", autouse=True)
def command(checkout: Path, tmp_path_factory: pytest.TempPathFactory) -> Iterator[None]:
    """Build the command from this checkout, unless SUREBOUND_BINARY names one."""
    with pytest.MonkeyPatch.context() as patch:
        if "SUREBOUND_BINARY" not in os.environ:
            binary = tmp_path_factory.mktemp("bin") / "surebound"
            subprocess.run(["go", "build", "-o", binary, "./cmd/surebound"], cwd=checkout, check=True)
            patch.setenv("SUREBOUND_BINARY", str(binary))
        yield
