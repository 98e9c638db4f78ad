"""What a user pickled through the public names of commit 8acdf3b still loads and works."""

import pickle

import pytest

import formicary
from tests.released.surface import RELEASED
from tests.support import run_here


def unpickled(name):
    return pickle.loads((RELEASED / "pickles" / name).read_bytes())


def runs_of(algorithm, function):
    job = {"algorithms": [algorithm], "functions": [function], "dimensions": 2, "seeds": 2}
    return run_here(job | {"stop": {"evaluations": 30}}, "out")


def test_problems_give_their_values():
    problems = unpickled("problems.pickle")
    assert len(problems) == 5
    for problem, point, value in problems:
        assert isinstance(problem, formicary.Problem)
        assert problem(point) == pytest.approx(value, rel=1e-12)
        today = formicary.function(problem.name, problem.dimension)
        assert problem.optimum == today.optimum
        assert problem.bounds.tolist() == today.bounds.tolist()


def test_a_problem_runs_in_a_job():
    problem, _, _ = unpickled("problems.pickle")[0]
    runs = runs_of("de", problem)
    assert list(runs["best_f"]) == pytest.approx([problem(x) for x in runs["best_x"]])
    assert list(runs["evaluations"]) == [30, 30]


def test_a_benchmark_makes_problems_and_runs():
    benchmark = unpickled("benchmark.pickle")
    assert isinstance(benchmark, formicary.Benchmark)
    assert benchmark.problem(2)([1, 2]) == pytest.approx(5)
    assert list(runs_of("de", benchmark)["evaluations"]) == [30, 30]


def test_a_footprint_keeps_its_fields():
    footprint = unpickled("footprint.pickle")
    assert isinstance(footprint, formicary.Footprint)
    assert footprint == formicary.Footprint(batch=7, effort=2.0)


def test_classes_and_functions_are_the_public_ones():
    names = unpickled("names.pickle")
    assert len(names) == 13
    for name, item in names.items():
        assert item is getattr(formicary, name)


def test_errors_keep_their_classes_and_messages():
    errors = unpickled("errors.pickle")
    for kind, word in [("job", "method"), ("folder", "folder"), ("column", "column")]:
        assert isinstance(errors[kind], formicary.FormicaryError)
        assert f"no-such-{word}" in str(errors[kind])
    assert isinstance(errors["job"], ValueError)


@pytest.mark.usefixtures("same_bytecode")
def test_a_cloudpickled_method_runs_on_a_cloudpickled_benchmark():
    own = unpickled("own.cloudpickle")
    cloud = own["algorithm"]
    assert issubclass(cloud, formicary.Algorithm)
    assert cloud(size=3).footprint(2) == formicary.Footprint(batch=3)
    with pytest.raises(ValueError, match="at most 1"):
        cloud(width=2)
    runs = runs_of(cloud, own["benchmark"])
    assert list(runs["evaluations"]) == [30, 30]
    assert list(runs["best_f"]) == pytest.approx([abs(x).sum() for x in runs["best_x"]])
