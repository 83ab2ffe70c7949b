from pathlib import Path

import numpy as np
import pytest
from numpy.typing import NDArray

import rod_statics as rs

ROOT = Path(__file__).parents[3]
FIBREGLASS = {"length": 1.0, "diameter": 0.002, "youngs_modulus": 36.5e9, "shear_modulus": 3e9}
BENDING_STIFFNESS = 36.5e9 * np.pi * 0.002**4 / 64
MODELS = ["exact", "interp", "gvs:4"]


def arc(angle: float) -> NDArray[np.float64]:
    """The tip of a circular arc of 1 m that turns by `angle`."""
    return rs.pose([np.sin(angle) / angle, (1 - np.cos(angle)) / angle, 0], rotation_vector=[0, 0, angle])


def arch(y: float = 0.0) -> NDArray[np.float64]:
    return rs.pose([0.6, y, 0.4], rotation_vector=[0, -0.7, 0])


@pytest.fixture
def rod() -> rs.Rod:
    return rs.Rod(**FIBREGLASS)


@pytest.fixture
def tracker() -> rs.Tracker:
    return rs.Tracker(rs.Rod(**FIBREGLASS, density=1900, gravity=[0, 0, -9.81]), arch())
