"""Writes numbers as decimals, with no rounding."""

import math
from collections.abc import Callable
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context, Decimal, Inexact
from typing import Literal, TypeAlias

from ._command import InputError

Floats: TypeAlias = Literal["binary", "decimal"]
"""What a float stands for: its own binary value, or the shortest decimal that prints as it."""

Reader: TypeAlias = Callable[[float], Decimal]

EXACT = Context(prec=MAX_PREC, Emax=MAX_EMAX, Emin=MIN_EMIN, traps=[Inexact])


def reader(floats: Floats) -> Reader:
    """Return the function that gives the value of an int or a float."""
    if floats not in ("binary", "decimal"):
        raise InputError(f"floats must be 'binary' or 'decimal', not {floats!r}")

    def read(x: float) -> Decimal:
        if not isinstance(x, int | float) or not math.isfinite(x):
            raise InputError(f"the data must be finite ints or floats, but they hold {x!r}")
        return Decimal(repr(x)) if floats == "decimal" and isinstance(x, float) else Decimal.from_float(x)

    return read


def mean(a: Decimal, b: Decimal) -> Decimal:
    return a if a == b else EXACT.multiply(EXACT.add(a, b), Decimal("0.5"))
