"""Formicary's public surface as plain data, and what a later surface has lost of an earlier one.

A dict holds what has no order, and a list what may grow only at its end.
"""

import dataclasses
import inspect
import re
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.optimize
import typer.main
from typer.testing import CliRunner

import formicary
from formicary.runner.cli.app import app

DATA = Path(__file__).parent.parent / "data"
FIRST, SECOND, THIRD = RELEASES = [
    DATA / f"released-{commit}" for commit in ("8acdf3b", "927bc58", "ed4f258")
]


def losses(old, new, place=""):
    """A line for each thing of `old` that `new` has removed, moved or changed."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key in new:
                yield from losses(value, new[key], f"{place}/{key}")
            else:
                yield f"{place}/{key} is gone"
    elif old != (new[: len(old)] if isinstance(old, list) and isinstance(new, list) else new):
        yield f"{place} was {old}, and is {new}"


def python_names():
    return {name: _described(getattr(formicary, name)) for name in formicary.__all__}


def _described(item):
    if inspect.isclass(item):
        return _class(item)
    return _signature(item) if callable(item) else {}


def _signature(function):
    described = {"positional": [], "keyword": {}}
    required = []
    for name, spec in inspect.signature(function).parameters.items():
        default = "no default" if spec.default is spec.empty else repr(spec.default)
        default = re.sub(" at 0x[0-9a-fA-F]+", "", default)  # a sentinel's address
        if spec.kind in (spec.VAR_POSITIONAL, spec.VAR_KEYWORD):
            described[spec.kind.name] = True
            continue
        if spec.kind is spec.KEYWORD_ONLY:
            described["keyword"][name] = default
        else:
            described["positional"].append(f"{name}, {spec.kind.name}, {default}")
        if spec.default is spec.empty:
            required.append(name)
    # Text, which must stay equal: a new argument without a default would break every old call.
    return described | {"required": " ".join(required)}


def _class(kind):
    names = {*dir(kind), *(name for base in kind.__mro__ for name in inspect.get_annotations(base))}
    attributes = {}
    for name in sorted(names):
        if name == "__call__" or not name.startswith("_"):
            member = getattr(kind, name, None)
            attributes[name] = _signature(member) if inspect.isfunction(member) else {}
    if dataclasses.is_dataclass(kind) or issubclass(kind, tuple):
        return {"attributes": attributes, "constructor": _signature(kind)}
    return {"attributes": attributes}


def commands(command=None):
    command = command or typer.main.get_command(app)
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    options = [p for p in command.params if p.param_type_name == "option"]
    return {
        "arguments": [p.name + "..." * (p.nargs == -1) for p in arguments],
        "required": " ".join(p.name for p in command.params if p.required),
        "flags": {
            flag: "switch" if p.is_flag else "repeatable value" if p.multiple else "value"
            for p in options
            for flag in (*p.opts, *p.secondary_opts)
        },
        "commands": {name: commands(sub) for name, sub in getattr(command, "commands", {}).items()},
    }


def listed(what):
    """The names that `formicary list WHAT` prints, each with its default if it shows one."""
    result = CliRunner().invoke(app, ["list", what], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return dict(re.findall(r"^  (\S+)(?: = (\S+))?", result.stdout, re.MULTILINE))


def job_names():
    names = {what: listed(what) for what in ("functions", "suites", "scenarios", "jobs")}
    return names | {"algorithms": {name: listed(name) for name in listed("algorithms")}}


def run_columns():
    job = {"algorithms": "de", "functions": "branin", "seeds": 1, "stop": {"evaluations": 10}}
    with tempfile.TemporaryDirectory() as out:
        runs = formicary.run(job, out, workers=0, report=False, quiet=True)
        CliRunner().invoke(app, ["export", out], catch_exceptions=False)
        return {
            "run": list(runs),
            "load": list(formicary.load(out)),
            "load of a released folder": list(formicary.load(FIRST / "failed" / "results")),
            "parquet": list(pd.read_parquet(Path(out, "runs"))),
            "csv": list(pd.read_csv(Path(out, "export", "runs.csv"))),
        }


def table_columns():
    return {
        folder: {
            name: list(table)
            for name, table in formicary.tables(FIRST / folder / "results").items()
        }
        for folder in ("methods", "paper")
    }


def simulator_columns(folder=SECOND / "command" / "finished"):
    found = {"load": formicary.load(folder), "evaluations": formicary.evaluations(folder)}
    return {name: list(table) for name, table in (found | formicary.tables(folder)).items()}


def deck_columns():
    return simulator_columns(THIRD / "deck" / "finished")


def minimize_result():
    result = formicary.minimize(lambda x: float(x @ x), [(-1, 1)] * 2, algorithm="de", seed=0)
    return {key: {} for key in result}


def arithmetic():
    """The last bits of a descent, which show whether two machines' libraries round alike."""
    start = np.linspace(-1.3, 0.7, 3)
    found = scipy.optimize.minimize(scipy.optimize.rosen, start, method="SLSQP")
    axes = np.linalg.eigh(scipy.optimize.rosen_hess(start)).eigenvectors
    return np.hstack([found.x, np.exp(axes @ start)]).tobytes().hex()


FIRST_PARTS = python_names, commands, job_names, run_columns, table_columns, minimize_result
SECOND_PARTS = *FIRST_PARTS, simulator_columns
PARTS = {FIRST: FIRST_PARTS, SECOND: SECOND_PARTS, THIRD: (*SECOND_PARTS, deck_columns)}
