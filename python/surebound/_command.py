"""Runs the command: its flags, progress, interrupts and errors."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import TypeAlias

PathLike: TypeAlias = str | os.PathLike[str]
Scalar: TypeAlias = bool | int | float | Fraction | Decimal | timedelta | PathLike
Option: TypeAlias = Scalar | Sequence[Scalar] | None


class Error(Exception):
    """The command is missing, or it failed."""


class InputError(Error, ValueError):
    """The problem or an option is at fault."""


class Rejected(Error):
    """A certificate does not prove what it claims."""


class SureboundWarning(UserWarning):
    """Something in the input was tolerated or relaxed."""


def binary() -> Path:
    """Return the command: the one that SUREBOUND_BINARY names, or else the wheel's, or else the one on the PATH."""
    if named := os.environ.get("SUREBOUND_BINARY"):
        found = shutil.which(named)
    else:
        found = shutil.which("surebound", path=Path(__file__).parent / "bin") or shutil.which("surebound")
    if found is None:
        raise Error(f"there is no command {named or 'surebound'}; install the wheel, or set SUREBOUND_BINARY")
    return Path(found)


def flags(options: Mapping[str, Option]) -> Iterator[str]:
    """Yield the flags for keyword options. A list repeats its flag."""
    for name, option in options.items():
        for value in option if isinstance(option, list | tuple) else [option]:
            if isinstance(value, bool):
                value = str(value).lower()
            elif isinstance(value, timedelta):
                value = value.total_seconds()
            elif isinstance(value, os.PathLike):
                value = os.fspath(value)
            if value is not None:
                yield f"--{name.replace('_', '-')}={value}"


class ProgressLine:
    """One line on standard error that is redrawn. By default it shows in a terminal or a notebook, after a second."""

    CELLS = 20

    def __init__(self, wanted: bool | None) -> None:
        watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self.wanted = watched if wanted is None else wanted
        self.start = time.monotonic() + (1 if wanted is None else 0)
        self.length = 0

    def show(self, report: str) -> None:
        """Draw a report such as ``40% solving``."""
        if self.wanted and time.monotonic() >= self.start:
            percent, _, text = report.partition("% ")
            bar = "=" * (int(percent) * self.CELLS // 100)
            line = f"[{bar:{self.CELLS}}] {text}"[: shutil.get_terminal_size().columns - 1]
            print("\r" + line.ljust(self.length), end="", file=sys.stderr, flush=True)
            self.length = len(line)

    def clear(self) -> None:
        if self.length:
            print("\r" + " " * self.length, end="\r", file=sys.stderr, flush=True)


@dataclass(frozen=True)
class Output:
    """What a run printed on standard output, and whether Ctrl-C ended it."""

    text: str
    interrupted: bool


def run(command: str, operands: Sequence[Path], options: Mapping[str, Option], progress: bool | None) -> Output:
    """Run a command with --json. The first Ctrl-C asks it for its best bounds, and the second kills it."""
    arguments = [str(binary()), command, *flags(options), "--json", "--progress", "--", *map(str, operands)]
    line, messages, interrupted = ProgressLine(progress), [], False
    # Apart from the terminal's group, the command gets each Ctrl-C once: from us.
    with (
        tempfile.TemporaryFile("w+", encoding="utf-8") as out,
        subprocess.Popen(
            arguments,
            stdin=subprocess.DEVNULL,
            stdout=out,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        ) as child,
    ):
        try:
            while child.returncode is None:
                try:
                    for message in child.stderr or ():
                        if message.startswith("progress: "):
                            line.show(message.removeprefix("progress: ").rstrip("\n"))
                        else:
                            messages.append(message.rstrip("\n"))
                    child.wait()
                except KeyboardInterrupt:
                    if interrupted:
                        raise
                    interrupted = True
                    child.send_signal(getattr(signal, "CTRL_BREAK_EVENT", signal.SIGINT))
        finally:
            child.kill()
            line.clear()
        out.seek(0)
        text = out.read()
    if interrupted and (child.returncode not in (0, 3) or not text):
        raise KeyboardInterrupt
    _report(command, child.returncode, messages, has_result=bool(text))
    return Output(text, interrupted)


def _report(command: str, code: int, messages: Sequence[str], has_result: bool) -> None:
    """Turn the command's warnings and its exit code into Python's."""
    causes = []
    for message in messages:
        if message.startswith("warning: "):
            warnings.warn(message.removeprefix("warning: "), SureboundWarning, stacklevel=5)
        else:
            causes.append(message.removeprefix(f"surebound {command}: "))
    cause = "\n".join(causes)
    if code == 1 and command == "replay":
        raise Rejected(cause)
    if code == 2:
        raise InputError(cause)
    if code not in (0, 1, 3) or not has_result:
        raise Error(cause or f"the command ended with code {code}, and no result")
