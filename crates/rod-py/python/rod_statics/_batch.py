"""Many poses at once, across threads and without the interpreter's lock."""

import operator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Array, floats
from ._record import Record, Wrench
from ._rod import Rod
from ._shape import POSITION, QUATERNION, STRAIN
from ._tracker import Tracker, tracked, untracked, wrench

_STATUSES = np.array(["converged", "unreachable", "not-converged"], dtype=object)
_MAX_SAMPLES = 100_000


class Batch(Record):
    """The solutions of many poses. Each array starts with the axes of the poses, and has a `Solution`'s meaning.

    Results do not depend on the number of threads. Where a pose has no shape, real numbers are NaN.
    """

    status: NDArray[np.object_]
    converged: NDArray[np.bool_]
    messages: dict[tuple[int, ...], str]
    """By the index of each pose that has no shape, why."""
    stable: NDArray[np.bool_]
    snapped: NDArray[np.bool_]
    iterations: NDArray[np.int64]
    residual: Array
    elastic_energy: Array
    total_energy: Array
    axial_force_determined: NDArray[np.bool_]
    base_wrench: Wrench
    tip_wrench: Wrench
    tau: Array
    """(samples,), the same for every pose."""
    position: Array
    """(..., samples, 3)"""
    quaternion_wxyz: Array | None = None
    """(..., samples, 4), with `full=True`."""
    strain: Array | None = None
    """(..., samples, 6), with `full=True`."""

    def __repr__(self) -> str:
        return f"Batch({np.count_nonzero(self.converged)} of {self.converged.size} converged, {self.tau.size} samples)"


def solve_near(
    tracker: Tracker,
    tips: ArrayLike,
    base: ArrayLike | None = None,
    twist: ArrayLike | None = None,
    *,
    samples: int | ArrayLike = 51,
    full: bool = False,
    threads: int | None = None,
) -> Batch:
    """Lets the rod follow from a tracker's present shape to each of `tips`, (..., 4, 4). The tracker does not move.

    `base` and `twist` broadcast against `tips`, and are by default the tracker's. `samples` is a count of even
    samples, which may be 0, or an array of `tau`. `full` adds orientations and strains. `threads` defaults to all.
    """
    return _solve(tracked(tracker), "near", tips, base, twist, samples, full, threads)


def solve_paths(
    tracker: Tracker,
    tips: ArrayLike,
    base: ArrayLike | None = None,
    twist: ArrayLike | None = None,
    *,
    samples: int | ArrayLike = 51,
    full: bool = False,
    threads: int | None = None,
) -> Batch:
    """Lets the rod follow each path of `tips`, (..., steps, 4, 4), from a tracker's present shape.

    After a pose that fails, a path goes on from the last shape that it had. The rest is as in `solve_near`.
    """
    return _solve(tracked(tracker), "paths", tips, base, twist, samples, full, threads)


def solve_poses(
    rod: Rod,
    tips: ArrayLike,
    base: ArrayLike | None = None,
    twist: ArrayLike | None = None,
    *,
    model: str = "exact",
    basis: str | None = None,
    tolerance: float = 1e-7,
    samples: int | ArrayLike = 51,
    full: bool = False,
    threads: int | None = None,
) -> Batch:
    """Solves each of `tips`, (..., 4, 4), afresh for the stable shape of least energy.

    `base` defaults to the origin and `twist` to 0. The rest is as in `solve_near`.
    """
    return _solve(untracked(rod, model, basis, tolerance), "fresh", tips, base, twist, samples, full, threads)


def _solve(
    tracker: _native.Tracker,
    kind: str,
    tips: ArrayLike,
    base: ArrayLike | None,
    twist: ArrayLike | None,
    samples: int | ArrayLike,
    full: bool,
    threads: int | None,
) -> Batch:
    tips, (_, held_base, held_twist), tau = floats("tips", tips), tracker.clamps(), _taus(samples)
    if tips.shape[-2:] != (4, 4) or (kind == "paths" and tips.ndim < 3):
        wanted = "(..., steps, 4, 4)" if kind == "paths" else "(..., 4, 4)"
        raise ValueError(f"tips must have the shape {wanted}, not {tips.shape}")
    stack, columns = tips.shape[:-2], STRAIN.stop if full else POSITION.stop
    request = {
        "tips": tips,
        "bases": _spread("base", held_base if base is None else base, stack, (4, 4)),
        "twists": _spread("twist", held_twist if twist is None else twist, stack, ()),
        "steps": stack[-1] if kind == "paths" else None,
        "fresh": kind == "fresh",
        "tau": tau,
        "columns": columns,
        "threads": threads,
    }
    rows, messages = tracker.batch(request)
    rows = rows.reshape(*stack, rows.shape[-1])
    status, stable, snapped, iterations, residual, elastic, total, determined = np.moveaxis(rows[..., :8], -1, 0)
    sections = rows[..., 20:].reshape(*stack, tau.size, columns)
    batch = Batch(
        {
            "status": _STATUSES[status.astype(np.intp)],
            "converged": status == 0,
            "stable": stable == 1,
            "snapped": snapped == 1,
            "iterations": np.nan_to_num(iterations).astype(np.int64),
            "residual": residual,
            "elastic_energy": elastic,
            "total_energy": total,
            "axial_force_determined": determined == 1,
            "base_wrench": wrench(rows[..., 8:14]),
            "tip_wrench": wrench(rows[..., 14:20]),
            "tau": tau,
            "position": sections[..., POSITION],
        }
    )
    if full:
        batch.quaternion_wxyz, batch.strain = sections[..., QUATERNION], sections[..., STRAIN]
    batch.messages = {tuple(map(int, np.unravel_index(row, stack))): text for row, text in messages.items()}
    return batch


def _spread(key: str, value: ArrayLike, stack: tuple[int, ...], each: tuple[int, ...]) -> Array:
    """One value for all poses, or one for each."""
    array = floats(key, value)
    if array.shape == each:
        return array
    try:
        if array.shape[array.ndim - len(each) :] == each:
            return np.broadcast_to(array, stack + each)
    except ValueError:
        pass
    raise ValueError(f"{key} must have the shape {each} or broadcast to {stack + each}, not {array.shape}")


def _taus(samples: int | ArrayLike) -> Array:
    if isinstance(samples, int | np.integer):
        count = operator.index(samples)
        if count != 0 and not 2 <= count <= _MAX_SAMPLES:
            raise ValueError(f"samples must be 0 or between 2 and {_MAX_SAMPLES}, not {count}")
        return np.linspace(0.0, 1.0, count, dtype=np.float64)
    tau = floats("samples", samples)
    if tau.ndim != 1:
        raise ValueError(f"samples must be a whole number or a list of tau, not of the shape {tau.shape}")
    return tau.copy()
