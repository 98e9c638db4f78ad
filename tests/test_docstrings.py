"""The examples in the docstrings run, and every public name has one."""

import doctest
import inspect
import pkgutil
from importlib import import_module

import pytest

import formicary

MODULES = [
    module.name
    for module in pkgutil.walk_packages(formicary.__path__, "formicary.")
    if not module.name.endswith("__main__")
]
PUBLIC = [name for name in formicary.__all__ if name != "__version__"]
EXAMPLES = [
    test
    for name in ["formicary", *MODULES]
    for test in doctest.DocTestFinder().find(import_module(name))
    if test.examples
]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_the_example_gives_what_it_shows(example):
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(example, out=report.append).failed, "".join(report)


@pytest.mark.parametrize("name", PUBLIC)
def test_every_public_name_has_an_example_that_is_run(name):
    public = getattr(formicary, name)
    assert f"{public.__module__}.{public.__qualname__}" in {example.name for example in EXAMPLES}


@pytest.mark.parametrize(
    "name", ["Benchmark", "Problem", "function", "load", "minimize", "run", "tables"]
)
def test_every_argument_is_described(name):
    public = getattr(formicary, name)
    entries = [line.partition(" : ") for line in inspect.getdoc(public).splitlines()]
    described = {word for names, colon, _ in entries if colon for word in names.split(", ")}
    assert described == set(inspect.signature(public).parameters)
