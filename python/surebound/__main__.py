"""The command itself, as ``surebound`` or ``python -m surebound``."""

import os
import signal
import subprocess
import sys

from ._command import binary


def main() -> None:
    command = [str(binary()), *sys.argv[1:]]
    if os.name == "posix":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)  # the console tells the command too
    sys.exit(subprocess.call(command))


if __name__ == "__main__":
    main()
