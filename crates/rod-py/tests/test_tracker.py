import contextlib
import pickle
from typing import Any

import numpy as np
import pytest
from conftest import BENDING_STIFFNESS, MODELS, arc, arch
from numpy.testing import assert_allclose

import rod_statics as rs


@pytest.mark.parametrize("model", MODELS)
def test_it_follows_arcs_past_a_half_turn(rod: rs.Rod, model: str) -> None:
    tracker = rs.Tracker(rod, arc(1.0), model=model)
    for angle in np.linspace(1.0, 3.5, 30):
        state = tracker.step(arc(angle))
        assert (state.stable, state.snapped) == (True, False)
    assert state.elastic_energy == pytest.approx(BENDING_STIFFNESS * 3.5**2 / 2, rel=1e-6)
    assert_allclose(state.base_wrench.moment, [0, 0, 3.5 * BENDING_STIFFNESS], atol=1e-6)
    assert_allclose(state.tip_wrench.moment, -tracker.shape().wrench(1).moment, atol=1e-6)
    assert_allclose(tracker.shape().pose(1), arc(3.5), atol=1e-6)
    assert tracker.position(np.full((2, 5), 0.5)).shape == (2, 5, 3)
    assert repr(tracker).startswith(f"Tracker(model='{model}', length=1, state=State(stable=True")


def test_any_array_of_a_pose_will_do(tracker: rs.Tracker) -> None:
    tip = arch(0.05)
    spread, read_only = np.zeros((8, 8)), tip.copy()
    spread[::2, ::2], read_only.flags.writeable = tip, False
    unaligned = np.frombuffer(b"\0" + tip.tobytes(), offset=1).reshape(4, 4)
    for same in (tip.tolist(), tip.astype("f4"), tip.astype(">f8"), np.asfortranarray(tip), spread[::2, ::2]):
        tracker.step(same)
        assert_allclose(tracker.clamps.tip, tip, atol=1e-7)
    for same in (read_only, unaligned, tip.round(3)):
        tracker.step(same, np.eye(4, dtype=int))
        assert_allclose(tracker.clamps.tip, tip, atol=1e-3)


@pytest.mark.parametrize(
    ("tip", "message"),
    [
        (np.eye(3), r"tip must have the shape \(4, 4\), not \(3, 3\)"),
        (arch().T, "transposed"),
        (arch() * [1, 1, 1, np.nan], "finite"),
        (np.ma.masked_equal(arch(), 0.6), "finite"),
        (arch() * [1.1, 1, 1, 1], "must hold a rotation"),
        (arch() * [-1, 1, 1, 1], "reflection"),
        (arch() + 0j, "real numbers"),
        (None, "real numbers, not NoneType"),
        ([[1, 2], [3]], "rows of one length"),
    ],
)
def test_a_bad_pose_is_a_value_error(tracker: rs.Tracker, tip: Any, message: str) -> None:
    with pytest.raises(ValueError, match=message):
        tracker.step(tip)


def test_the_base_and_twist_stay_and_a_failure_changes_nothing(tracker: rs.Tracker) -> None:
    base = rs.pose([0, 0.1, 0], quaternion_xyzw=[0, 0, 0.1, 0.995])
    tracker.step(arch(), base, 1.0)
    with pytest.raises(rs.UnreachableError):
        tracker.step(arch(3.0), np.eye(4))
    tracker.step(arch(0.01))
    assert tracker.clamps.twist == 1.0
    assert_allclose(tracker.shape().pose(0), base, atol=1e-6)


def test_a_cap_interrupts_and_later_steps_arrive(tracker: rs.Tracker) -> None:
    tracker.max_iterations = 4
    with pytest.raises(rs.StepLimitError, match="limit on iterations") as caught:
        tracker.step(arch(0.4))
    assert pickle.loads(pickle.dumps(caught.value)).progress < 1
    for _ in range(100):
        with contextlib.suppress(rs.StepLimitError):
            tracker.step(arch(0.4))
    assert_allclose(tracker.position(1), [0.6, 0.4, 0.4], atol=1e-6)
    with pytest.raises(rs.StepLimitError):
        tracker.step(arch())
    assert tracker.catch_up().iterations > 4
    with pytest.raises(ValueError, match="max_iterations"):
        tracker.max_iterations = 0


def test_a_guess_picks_the_branch(rod: rs.Rod) -> None:
    for side in (1, -1):
        tracker = rs.Tracker(rod, rs.pose([0.9, 0, 0]), guess=[[0, 0, 0], [0.45, 0.2 * side, 0], [0.9, 0, 0]])
        assert side * tracker.position(0.5)[1] > 0.15


@pytest.mark.parametrize("moved", ["tip", "base"])
def test_sensitivities_match_central_differences(tracker: rs.Tracker, moved: str) -> None:
    tracker = rs.Tracker(tracker.rod, arch(0.1), tolerance=1e-12)
    sensitivity, clamps, step = tracker.sensitivity(), tracker.clamps, 1e-5

    def observed(motion: np.ndarray) -> np.ndarray:
        pose = rs.pose([0, 0, 0], rotation_vector=motion[:3]) @ getattr(clamps, moved)
        pose[:3, 3] = getattr(clamps, moved)[:3, 3] + motion[3:]
        wrench = tracker.step(*clamps._replace(**{moved: pose})).tip_wrench
        return np.r_[tracker.position(0.3), wrench.moment, wrench.force]

    rates = np.transpose([observed(motion) - observed(-motion) for motion in step * np.eye(6)]) / (2 * step)
    assert_allclose(sensitivity.jacobian([0.3], moved)[0, 3:], rates[:3], atol=1e-6)
    assert_allclose(sensitivity.stiffness("tip", moved), -rates[3:], atol=1e-5)


def test_a_straight_rod_has_no_sensitivities(rod: rs.Rod) -> None:
    with pytest.raises(rs.NotDifferentiableError, match="straight"):
        rs.Tracker(rod, rs.pose([1, 0, 0])).sensitivity()


def test_metrics_between_an_arc_and_a_line(rod: rs.Rod) -> None:
    bent, line = rs.Tracker(rod, arc(1.0)).shape(), rs.Tracker(rod, rs.pose([1, 0, 0])).shape()
    error, gap = rs.compare(bent, line), np.linalg.norm(arc(1.0)[:3, 3] - [1, 0, 0])
    assert (error.position.max, error.position.max_tau) == pytest.approx((gap, 1.0), abs=1e-6)
    assert (error.angle.integral, error.orientation.integral) == pytest.approx((0.5, 1 - np.sin(1)), abs=1e-4)
    assert_allclose(rs.marker_errors(line, [0.5, 1], [[0.5, 0.3, 0.4], [1, 0, 0]]), [0.5, 0], atol=1e-12)
    with pytest.raises(ValueError, match="a row for each"):
        rs.marker_errors(line, [0.5], np.zeros((2, 3)))
    with pytest.raises(ValueError, match="tau must be between 0 and 1"):
        line.position(1.5)
