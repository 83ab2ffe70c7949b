"""Times a tracker's step from Python, the same step inside Rust, and SciPy's `solve_bvp`, along one path.

Run it as `python crates/rod-py/benches/tracker.py`, after `pip install 'crates/rod-py[dev]'`.
"""

import json
from pathlib import Path
from time import perf_counter

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_bvp
from scipy.spatial.transform import Rotation

import rod_statics as rs

Array = NDArray[np.float64]

SWEEP = Path(__file__).resolve().parents[3] / "data/reference/speed-sweep.json"
ROUNDS = 101
# The quickest setting found at which SciPy's centreline is within 1e-6 rod lengths.
SCIPY_TOLERANCE, SCIPY_NODES = 3e-4, 51


def sweep() -> tuple[rs.Rod, Array]:
    problem = json.loads(SWEEP.read_text())
    return rs.Rod.from_problem(problem), np.array([rs.pose(**tip) for tip in problem["path"]])


def time_tracker(rod: rs.Rod, tips: Array, model: str) -> Array:
    """The median seconds a step from Python, inside Rust, and between the two in rounds that run back to back."""
    rounds, poses = [], list(tips[1:])
    for _ in range(ROUNDS):
        ours, baseline = rs.Tracker(rod, tips[0], model=model), rs.Tracker(rod, tips[0], model=model)
        start = perf_counter()
        for tip in poses:
            ours.step(tip)
        python = perf_counter() - start
        rust = baseline._native.time_steps(tips[1:])
        rounds.append((python, rust, python - rust))
    return np.median(rounds, axis=0) / len(poses)


def time_scipy(rod: rs.Rod, tips: Array) -> tuple[float, float]:
    """The mean seconds a pose, each solved from the one before, and the greatest distance from `exact`.

    The rod is round, inextensible, unloaded and 1 m long. The unknowns are its position r, quaternion q and moment m,
    and the constant force f, both over EI and in the world's axes.
    """
    keys = rod.to_problem()["rod"]
    bending = keys["youngs_modulus"] * np.pi * keys["diameter"] ** 4 / 64
    torsion = 2 * keys["shear_modulus"] / keys["youngs_modulus"]

    def rates(_: Array, state: Array, f: Array) -> Array:
        (w, x, y, z), m = state[3:7], state[7:]
        t = np.array([w * w + x * x - y * y - z * z, 2 * (x * y + w * z), 2 * (x * z - w * y)])
        a, b, c = (m + (1 / torsion - 1) * (m * t).sum(axis=0) * t) / 2
        turning = [-a * x - b * y - c * z, a * w + b * z - c * y, b * w + c * x - a * z, c * w + a * y - b * x]
        return np.array([*t, *turning, f[1] * t[2] - f[2] * t[1], f[2] * t[0] - f[0] * t[2], f[0] * t[1] - f[1] * t[0]])

    tracker, tau = rs.Tracker(rod, tips[0], tolerance=1e-10), np.linspace(0, 1, SCIPY_NODES)
    shape = tracker.shape()
    state = np.c_[shape.position(tau), shape.quaternion_wxyz(tau), shape.wrench(tau).moment / bending].T
    force, seconds, gap, places = shape.wrench(0).force / bending, 0.0, 0.0, np.linspace(0, 1, 101)
    for tip in tips[1:]:
        x, y, z, w = Rotation.from_matrix(tip[:3, :3]).as_quat()
        # The vector part of the tip's conjugate times q.
        misfit = np.array([[-x, w, z, -y], [-y, -z, w, x], [-z, y, -x, w]])

        def ends(first: Array, last: Array, _: Array, tip: Array = tip, misfit: Array = misfit) -> Array:
            return np.concatenate([first[:7] - (0, 0, 0, 1, 0, 0, 0), last[:3] - tip[:3, 3], misfit @ last[3:7]])

        start = perf_counter()
        found = solve_bvp(rates, ends, tau, state, force, tol=SCIPY_TOLERANCE, bc_tol=1e-7)
        seconds += perf_counter() - start
        if not found.success:
            raise RuntimeError(found.message)
        state, force = found.sol(tau), found.p
        tracker.step(tip)
        gap = max(gap, np.linalg.norm(found.sol(places)[:3].T - tracker.position(places), axis=1).max())
    return seconds / (len(tips) - 1), gap


def main() -> None:
    rod, tips = sweep()
    times = {model: 1e6 * time_tracker(rod, tips, model) for model in ("exact", "interp", "gvs:4")}
    print(f"{'µs a step':10}{'Python':>8}{'Rust':>8}{'added':>8}")
    for model, figures in times.items():
        print(f"{model:10}" + "".join(f"{figure:8.2f}" for figure in figures))
    seconds, gap = time_scipy(rod, tips)
    ratio = 1e6 * seconds / times["exact"][0]
    print(
        f"solve_bvp {1e6 * seconds:8.0f}, {ratio:.0f} times exact from Python, and within {gap:.1e} rod lengths of it"
    )


if __name__ == "__main__":
    main()
