"""Arrays as the native module takes them."""

from collections.abc import Mapping
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
Path: TypeAlias = str | PathLike[str]
Source: TypeAlias = Mapping[str, Any] | Path


def floats(key: str, value: ArrayLike) -> Array:
    """The numbers as aligned float64, row by row. A masked entry becomes NaN."""
    try:
        array = np.asarray(value)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{key} must be an array of numbers with rows of one length") from error
    if array.dtype.kind not in "fiu":
        found = array.dtype.name if array.ndim else type(value).__name__
        raise ValueError(f"{key} must be real numbers, not {found}")
    numbers: Array = np.require(array, np.float64, ("C", "A"))
    if isinstance(value, np.ma.MaskedArray):
        return np.ascontiguousarray(np.where(np.ma.getmaskarray(value), np.nan, numbers))
    return numbers
