"""The library's warnings."""

import inspect
import warnings


class FarfieldWarning(RuntimeWarning):
    """A result is given but falls short, as when a tolerance was missed."""


def warn(message: str) -> None:
    """Warns at the first line outside this package and SciPy's operators."""
    level = 1
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith(("farfield.", "scipy.")):
        frame = frame.f_back
        level += 1
    warnings.warn(message, FarfieldWarning, stacklevel=level)
