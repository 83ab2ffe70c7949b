"""Following the grippers in a control loop."""

from typing import NamedTuple

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array
from ._record import Wrench
from ._rod import Rod
from ._shape import Sensitivity, Shape


class Clamps(NamedTuple):
    """Where the rod is held. `tracker.step(*clamps)` goes there."""

    tip: Array
    base: Array
    twist: float
    """The tip's further, continuous turning about its tangent, in radians."""


class State:
    """The summary of an equilibrium. Its fields mean what they do in a `Solution`."""

    __slots__ = (
        "_wrenches",
        "axial_force_determined",
        "elastic_energy",
        "iterations",
        "residual",
        "snapped",
        "stable",
        "total_energy",
    )

    def __init__(self, fields: tuple[bool, bool, int, float, float, float, bool, Array]) -> None:
        (
            self.stable,
            self.snapped,
            self.iterations,
            self.residual,
            self.elastic_energy,
            self.total_energy,
            self.axial_force_determined,
            self._wrenches,
        ) = fields

    @property
    def base_wrench(self) -> Wrench:
        """What the rod exerts on the base, the moment about the clamp's point."""
        return wrench(self._wrenches[:6])

    @property
    def tip_wrench(self) -> Wrench:
        """What the rod exerts on the tip, the moment about the clamp's point."""
        return wrench(self._wrenches[6:])

    def __repr__(self) -> str:
        return (
            f"State(stable={self.stable}, snapped={self.snapped}, iterations={self.iterations}, "
            f"elastic_energy={self.elastic_energy:.4g})"
        )


def wrench(numbers: Array) -> Wrench:
    return Wrench({"moment": numbers[..., :3], "force": numbers[..., 3:]})


def untracked(rod: Rod, model: str, basis: str | None, tolerance: float) -> _native.Tracker:
    """A native tracker that holds no shape yet."""
    if not isinstance(rod, Rod):
        raise ValueError(f"rod must be a Rod, not {type(rod).__name__}")
    return _native.Tracker(rod._native, model, basis, tolerance)


class Tracker:
    """Follows the grippers in a control loop. Use each tracker from one thread at a time.

    It starts with a fresh solve at `tip`, `base` (by default the origin, along +x) and `twist`: the stable shape of
    least energy, or the one nearest to `guess`, (n, 3) points from base to tip. `model` is "exact", "interp",
    "interp:N" or "gvs:N". `max_iterations` caps the work of each later step.

    A call that finds no shape raises a `SolveError`, and leaves the shape as it was.
    """

    __slots__ = ("_native", "_rod", "_state")

    def __init__(
        self,
        rod: Rod,
        tip: ArrayLike,
        base: ArrayLike | None = None,
        twist: float = 0.0,
        *,
        guess: ArrayLike | None = None,
        model: str = "exact",
        basis: str | None = None,
        tolerance: float = 1e-7,
        max_iterations: int | None = None,
    ) -> None:
        self._native, self._rod = untracked(rod, model, basis, tolerance), rod
        self.max_iterations = max_iterations
        self.restart(tip, base, twist, guess=guess)

    def step(self, tip: ArrayLike, base: ArrayLike | None = None, twist: float | None = None) -> State:
        """Lets the rod follow the clamps to these 4 × 4 poses. A `base` or `twist` that is left out stays as it was.

        Under `max_iterations` it raises `StepLimitError` if the work runs out, and the next step goes on from there.
        """
        self._state = state = State(self._native.step(tip, base, twist))
        return state

    def catch_up(self) -> State:
        """Finishes the last step without the cap: through a snap, or to or from the straight rod."""
        self._state = State(self._native.catch_up())
        return self._state

    def restart(
        self, tip: ArrayLike, base: ArrayLike | None = None, twist: float = 0.0, *, guess: ArrayLike | None = None
    ) -> State:
        """Solves afresh, with no regard to the present shape. A `base` that is left out stays as it was."""
        self._state = State(self._native.start(tip, base, twist, guess))
        return self._state

    def position(self, tau: ArrayLike) -> Array:
        """The present centreline at `tau`, (..., 3). It is quicker than going by way of `shape`."""
        return self._native.positions(tau)

    def shape(self) -> Shape:
        """A copy of the present shape."""
        return Shape(self._native.shape(), self._rod._native)

    def sensitivity(self) -> Sensitivity:
        """The derivatives of the present shape by the clamps' motion. It raises `NotDifferentiableError` without."""
        return Sensitivity(self._native.sensitivity())

    @property
    def rod(self) -> Rod:
        """The rod."""
        return self._rod

    @property
    def model(self) -> str:
        """The model's name."""
        return self._native.model

    @property
    def state(self) -> State:
        """The summary of the last pose that was reached."""
        return self._state

    @property
    def clamps(self) -> Clamps:
        """The last clamps that the rod reached, or after a `StepLimitError` those that it is on its way to."""
        return Clamps(*self._native.clamps())

    @property
    def max_iterations(self) -> int | None:
        """The cap on each step's Newton iterations: at least 3, or `None`."""
        return self._native.max_iterations()

    @max_iterations.setter
    def max_iterations(self, cap: int | None) -> None:
        self._native.set_max_iterations(cap)

    def __repr__(self) -> str:
        return f"Tracker(model={self.model!r}, length={self._rod.length:g}, state={self._state})"


def tracked(tracker: Tracker) -> _native.Tracker:
    if not isinstance(tracker, Tracker):
        raise ValueError(f"tracker must be a Tracker, not {type(tracker).__name__}")
    return tracker._native
