import multiprocessing
import sys
import threading
from typing import Any

import numpy as np
import pytest
from conftest import BENDING_STIFFNESS, arc, arch
from numpy.testing import assert_allclose, assert_array_equal

import rod_statics as rs

TIPS = np.array([[arch(y) for y in row] for row in [(0.02, -0.1, 0.05), (0.1, 5.0, 0.2)]])


def test_poses_near_a_shape_equal_single_steps_on_any_threads(tracker: rs.Tracker) -> None:
    one, three = (rs.solve_near(tracker, TIPS, twist=[0, 0, 0.5], samples=4, full=True, threads=n) for n in (1, 3))
    assert_array_equal(one.position, three.position)
    assert one.status.tolist() == [["converged"] * 3, ["converged", "unreachable", "converged"]]
    assert list(one.messages) == [(1, 1)]
    assert np.isnan(one.position[1, 1]).all()
    assert_array_equal(one.stable, one.converged)
    state = tracker.step(TIPS[1, 2], twist=0.5)
    assert (one.iterations[1, 2], one.total_energy[1, 2]) == (state.iterations, state.total_energy)
    assert_array_equal(one.tip_wrench.force[1, 2], state.tip_wrench.force)
    assert_array_equal(one.strain[1, 2], tracker.shape().strain(one.tau))
    assert_array_equal(one.quaternion_wxyz[1, 2], tracker.shape().quaternion_wxyz(one.tau))
    assert repr(one) == "Batch(5 of 6 converged, 4 samples)"


def test_a_path_goes_on_after_a_pose_that_fails(tracker: rs.Tracker) -> None:
    batch = rs.solve_paths(tracker, TIPS, samples=[0.5])
    tracker.step(TIPS[1, 0])
    tracker.step(TIPS[1, 2])
    assert_allclose(batch.position[1, 2], tracker.position([0.5]), atol=1e-7)


def test_fresh_poses_with_bases_of_their_own(rod: rs.Rod) -> None:
    angles = np.linspace(0.5, 3, 300)
    bases = np.array([rs.pose([angle, 0, 1], rotation_vector=[angle, 1, 0]) for angle in angles])
    batch = rs.solve_poses(rod, bases @ [arc(angle) for angle in angles], bases, samples=0, threads=1)
    assert_allclose(batch.elastic_energy, BENDING_STIFFNESS * angles**2 / 2, rtol=1e-5)
    assert batch.position.shape == (300, 0, 3)


def test_one_pose_and_none(tracker: rs.Tracker) -> None:
    assert rs.solve_near(tracker, arch()).position.shape == (51, 3)
    assert rs.solve_near(tracker, arch(5.0)).status == "unreachable"
    assert rs.solve_near(tracker, np.empty((0, 4, 4))).position.shape == (0, 51, 3)
    assert rs.solve_paths(tracker, np.empty((2, 0, 4, 4))).converged.shape == (2, 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"tips": TIPS[..., :3]}, "tips must have the shape"),
        ({"tips": TIPS * np.reshape([1, 1, 1, 1, 1, 2], (2, 3, 1, 1))}, r"tips\[1, 2\] must end with the row"),
        ({"base": np.ones(4)}, "base must have the shape"),
        ({"twist": [1, 2]}, "twist must have the shape"),
        ({"twist": np.nan}, "twist must be a finite"),
        ({"samples": 1}, "samples"),
        ({"samples": [2.0]}, "tau"),
        ({"threads": 0}, "threads"),
        ({"tips": np.broadcast_to(arch(), (10_000, 4, 4)), "samples": 100_000}, "fewer poses or samples"),
    ],
)
def test_bad_input_is_a_value_error(tracker: rs.Tracker, arguments: dict[str, Any], message: str) -> None:
    with pytest.raises(ValueError, match=message):
        rs.solve_near(tracker, **{"tips": TIPS, **arguments})


def test_other_threads_run_during_a_batch(tracker: rs.Tracker) -> None:
    tips, go, ran = np.tile(arch(0.1), (5000, 1, 1)), threading.Event(), threading.Event()
    request = {"tips": tips, "bases": np.eye(4), "twists": np.zeros(1), "tau": np.zeros(0), "columns": 3}
    other = threading.Thread(target=lambda: go.wait() and ran.set())
    interval = sys.getswitchinterval()
    # The lock then changes hands only where it is given up. NumPy gives it up too, so the native call is made alone.
    sys.setswitchinterval(1000)
    try:
        other.start()
        go.set()
        tracker._native.batch({**request, "steps": None, "fresh": False, "threads": 1})
        assert ran.is_set()
    finally:
        sys.setswitchinterval(interval)
        other.join()


@pytest.mark.skipif(sys.platform != "linux", reason="it needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_can_run_batches(tracker: rs.Tracker) -> None:
    rs.solve_near(tracker, TIPS)
    child = multiprocessing.get_context("fork").Process(target=rs.solve_near, args=(tracker, TIPS), daemon=True)
    child.start()
    child.join(60)
    assert child.exitcode == 0
