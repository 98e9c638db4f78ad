import numpy as np
import pytest

from formicary.runner.engine.meter import Meter
from formicary.runner.engine.short_path import ShortPath
from tests.support import assert_same_rows, cell


def walker(objective, box, budget, rng):
    """Single points, some beyond the box, with a batch now and then."""
    x, sigma = rng.uniform(*box.T), np.ptp(box)
    best = objective(x)
    while True:
        trial = x + sigma * rng.standard_normal(len(x))
        value = objective(trial)
        assert objective.details()[0].tolist() == [value]
        x, best, sigma = (trial, value, sigma * 1.5) if value < best else (x, best, sigma * 0.9)
        if rng.random() < 0.02:
            objective(rng.uniform(*box.T, (3, len(x))))
        yield


@pytest.mark.parametrize(
    ("function", "scenario", "stop"),
    [
        ("bbob_f1", "standard", {}),
        ("bbob_f8", "rotated", {"checkpoints": [333]}),
        ("sphere", "outside", {"stop_at_target": False}),
        ("branin", "standard", {"iterations": 77}),
        ("de_jong_max", "standard", {}),
        ("schwefel_2_26", "shifted", {}),
    ],
)
def test_the_short_path_gives_the_rows_of_the_long_one(monkeypatch, function, scenario, stop):
    def rows():
        return cell(walker, function, 2, 3, scenario, evaluations=700, **stop)

    long_calls, record = [], Meter.record
    monkeypatch.setattr(Meter, "record", lambda *given: long_calls.append(1) or record(*given))
    short = rows()
    assert len(long_calls) < short["evaluations"].sum() / 2
    monkeypatch.setattr(ShortPath, "fits", lambda *_: False)
    assert_same_rows(short, rows())


@pytest.mark.parametrize("function", [*(f"bbob_f{n}" for n in range(1, 25)), "schwefel_2_21"])
def test_a_point_with_nan_is_refused_on_the_short_path_too(function):
    def strays(objective, box, budget, rng):
        for _ in range(300):  # between two marks
            objective(rng.uniform(*box.T))
        objective([0.5, np.nan, 0.5])

    with pytest.raises(ValueError, match="NaN"):
        cell(strays, function, 1, 3, evaluations=1000)
