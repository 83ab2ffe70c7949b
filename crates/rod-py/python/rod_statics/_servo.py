"""Shape servoing."""

from typing import Any, Literal

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array
from ._record import Record
from ._shape import Shape
from ._tracker import Clamps, State, Tracker, tracked


class Plan(Record):
    """A way to the shape nearest to a target."""

    _shown = ("reached", "distance", "obstacle", "path")

    reached: bool
    """Whether every point ends within the tolerance of its target."""
    distance: float
    """The greatest of the `distances`."""
    distances: Array
    """How far each point ends from its target, in metres."""
    obstacle: Literal["limit", "taut", "snap"] | None
    """What kept the rod from coming closer, if it was anything but the shapes that it can take."""
    limit_share: float
    """The greatest share of a limit that the path uses. It is 0 without limits."""
    path: list[Clamps]
    """The clamps to visit in order, from the start to the end."""
    state: State
    """The summary of the last shape."""
    shape: Shape | None
    """The last shape. It is the one field that pickling and copying leave out."""

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "shape": None}


class Servo:
    """Finds how to move one gripper or both so that points of the rod come closest to their targets.

    It starts from a copy of the tracker's model and present shape. On its paths the rod stays stable, does not snap,
    and keeps under `max_strain` (of the outermost fibre), `max_curvature` (1/m) and `max_twist_rate` (rad/m). A target
    counts as reached within `tolerance` metres, by default 1e-4 rod lengths.
    """

    __slots__ = ("_grippers", "_native", "_rod")

    def __init__(
        self,
        tracker: Tracker,
        *,
        grippers: Literal["tip", "base", "both"] = "tip",
        tolerance: float | None = None,
        max_strain: float | None = None,
        max_curvature: float | None = None,
        max_twist_rate: float | None = None,
    ) -> None:
        native, self._rod, self._grippers = tracked(tracker), tracker.rod._native, grippers
        numbers = (tolerance, max_strain, max_curvature, max_twist_rate)
        self._native = _native.Servo(self._rod, native, grippers, numbers)

    def reach(self, tau: ArrayLike, points: ArrayLike) -> Plan:
        """Plans a path that takes the places `tau` (n,) nearest to `points` (n, 3). The servo does not move.

        A target out of reach is no error: the plan then ends at the nearest shape that was found.
        """
        plan = self._native.reach(tau, points)
        path, shape = [Clamps(*clamps) for clamps in plan["path"]], Shape(plan["shape"], self._rod)
        return Plan({**plan, "path": path, "state": State(plan["state"]), "shape": shape})

    def step(self, tau: ArrayLike, points: ArrayLike, seen: ArrayLike, gain: float = 0.5) -> Clamps:
        """One step of a closed loop: the clamps to command next, given where the points were `seen`, (n, 3).

        A row of `seen` that is all NaN is a hidden marker. The step removes the share `gain` of the error, but turns
        the grippers by 0.1 rad at most. The servo takes them to go there; `move_to` corrects it if they do not.
        """
        return Clamps(*self._native.step(tau, points, seen, gain))

    def move_to(self, tip: ArrayLike, base: ArrayLike | None = None, twist: float | None = None) -> State:
        """Tells the servo where the grippers really are, and lets its model follow. No limit applies."""
        return State(self._native.move_to(tip, base, twist))

    def shape(self) -> Shape:
        """The model's present shape."""
        return Shape(self._native.shape(), self._rod)

    @property
    def clamps(self) -> Clamps:
        """Where the servo takes the grippers to be."""
        return Clamps(*self._native.clamps())

    def __repr__(self) -> str:
        return f"Servo(grippers={self._grippers!r}, length={self._rod.length:g})"
