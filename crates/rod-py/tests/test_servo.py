import numpy as np
import pytest
from conftest import arch
from numpy.testing import assert_allclose

import rod_statics as rs

TAU = np.array([0.3, 0.6, 0.9])


def test_a_plan_takes_a_tracker_to_the_target(tracker: rs.Tracker) -> None:
    points = rs.solve_near(tracker, arch(0.2), samples=TAU).position
    plan = rs.Servo(tracker, max_strain=0.01).reach(TAU, points)
    assert (plan.reached, plan.obstacle) == (True, None)
    assert 0 < plan.limit_share < 1
    for clamps in plan.path:
        assert not tracker.step(*clamps).snapped
    assert_allclose(tracker.position(TAU), points, atol=1e-4)
    assert_allclose(plan.shape.position(TAU), points, atol=1e-4)


def test_a_far_point_takes_both_grippers(tracker: rs.Tracker) -> None:
    plan = rs.Servo(tracker).reach(1.0, [3, 0, 0])
    assert (plan.reached, plan.obstacle) == (False, "taut")
    assert plan.distance == pytest.approx(2, abs=1e-3)
    assert rs.Servo(tracker, grippers="both").reach(1.0, [3, 0, 0]).reached


def test_a_loop_on_a_wrong_model_with_a_hidden_marker(tracker: rs.Tracker, rod: rs.Rod) -> None:
    points = rs.solve_near(tracker, arch(0.2), samples=TAU).position
    servo = rs.Servo(rs.Tracker(rod, arch(), model="interp"))
    for tick in range(300):
        seen = tracker.position(TAU)
        seen[0] = np.nan if tick % 3 == 0 else seen[0]
        tracker.step(*servo.step(TAU, points, seen))
    assert_allclose(tracker.position(TAU), points, atol=1e-4)
    servo.move_to(arch())
    assert_allclose(servo.shape().pose(1), arch(), atol=1e-6)


def test_bad_input_is_a_value_error(tracker: rs.Tracker) -> None:
    with pytest.raises(ValueError, match="grippers must be one of"):
        rs.Servo(tracker, grippers="left")
    with pytest.raises(ValueError, match="max_curvature must be positive"):
        rs.Servo(tracker, max_curvature=0)
    with pytest.raises(ValueError, match="before it moves"):
        rs.Servo(tracker, max_strain=1e-4).reach(0.5, [0, 0, 0])
    with pytest.raises(ValueError, match="points must have finite"):
        rs.Servo(tracker).reach(0.5, [0, np.nan, 0])
    with pytest.raises(ValueError, match="seen must"):
        rs.Servo(tracker).step(0.5, [0, 0, 0], [0, np.nan, 0])
