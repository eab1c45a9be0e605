"""From what users give to the numbers and arrays that the library takes."""

from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def require(kind: type, *, or_none: bool = False, **given: object) -> None:
    """Names a setting that is no `kind`: int, float or str. A count must fit 32 bits."""
    wanted = {int: Integral, float: Real}.get(kind, kind)
    for name, value in given.items():
        if not isinstance(value, wanted) and not (or_none and value is None):
            raise TypeError(f"{name} must be of the type {kind.__name__}, not {value!r}")
        bits = 63 if name in ("seed", "random_state") else 31
        if kind is int and isinstance(value, Integral) and abs(int(value)) >= 2**bits:
            raise ValueError(f"{name} must be below 2**{bits}, not {value}")


def refuse_masks(name: str, given: object) -> None:
    """Conversions, SciPy's and scikit-learn's too, would use the values under a mask."""
    if isinstance(given, np.ma.MaskedArray) and given.mask.any():
        raise ValueError(f"{name} must have no masked entries")


def as_reals(name: str, given: ArrayLike) -> Floats:
    """A conversion alone would drop imaginary parts and masks without a word."""
    if np.iscomplexobj(given):
        raise TypeError(f"{name} must be real, not complex")
    refuse_masks(name, given)
    return np.require(given, dtype=np.float64, requirements=["ALIGNED", "ENSUREARRAY"])


def as_points(name: str, given: ArrayLike) -> Floats:
    """A row for each point. One axis stands for points on a line."""
    points = as_reals(name, given)
    if points.ndim not in (1, 2):
        raise ValueError(f"{name} must have a row for each point, not the shape {points.shape}")
    points = points[:, np.newaxis] if points.ndim == 1 else points
    if not np.isfinite(points).all():
        row, column = np.argwhere(~np.isfinite(points))[0]
        raise ValueError(f"{name}[{row}, {column}] is {points[row, column]}")
    return points


def as_vector(name: str, given: ArrayLike, length: int) -> Floats:
    vector = as_reals(name, given)
    if vector.shape != (length,):
        raise ValueError(f"{name} must have the shape ({length},), not {vector.shape}")
    return vector


def as_length_scales(given: ArrayLike, dimension: int) -> list[float]:
    scales = as_reals("length_scale", given)
    if scales.ndim > 1 or scales.size not in (1, dimension):
        raise ValueError(
            f"length_scale must be one number, or one for each of {dimension} dimensions,"
            f" not of the shape {scales.shape}"
        )
    return [float(scale) for scale in scales.flat]
