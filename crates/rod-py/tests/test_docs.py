import doctest
import re
import runpy

import pytest
from conftest import ROOT

import rod_statics as rs


def test_the_manuals_examples_run(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(ROOT)
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(encoding="utf-8"), re.DOTALL)
    assert examples
    exec("\n".join(examples), {})


def test_the_modules_example_runs_and_every_name_has_a_docstring() -> None:
    assert doctest.testmod(rs)[:2] == (0, 4)
    assert all(getattr(rs, name).__doc__ for name in rs.__all__)


def test_scipy_finds_the_same_shapes_in_the_benchmark() -> None:
    benchmark = runpy.run_path(str(ROOT / "crates/rod-py/benches/tracker.py"))
    rod, tips = benchmark["sweep"]()
    _, gap = benchmark["time_scipy"](rod, tips[:20])
    assert gap < 1e-6
