"""A slip is read as it was meant, or gets a hint."""

import re
import warnings
from pathlib import Path
from typing import Literal

import numpy as np
import pytest
from scipy.optimize import Bounds

import formicary
from formicary.runner.errors import JobError
from formicary.runner.grid.load import load_grid
from formicary.runner.grid.parameters import Parameter

JOB = 'algorithms = "de"\nfunctions = "sphere"\n'


def grid_of(text, encoding="utf-8"):
    Path("study.toml").write_text(text, encoding=encoding)
    return load_grid("study.toml")


@pytest.mark.parametrize(
    "text",
    [
        f"```toml\n{JOB}```\n",
        f"Here's the job:\n\n~~~\n{JOB}~~~\nGood luck.",
        f"Here is the job:\n```toml\n{JOB}```\nFor a quick try, set `seeds = 3`.",
        f'description = """\n```\nx\n```\n"""\n{JOB}',
        JOB.replace(" ", "\u00a0"),
        JOB.replace(" ", "\u3000"),
        f'name = " "\n{JOB}',
        JOB.replace('"de"', '{ name = "de", label = "" }'),
    ],
)
def test_it_is_read(text):
    grid = grid_of(text)
    assert (grid.name, grid.methods[0].label, grid.problems[0].function) == (
        "study",
        "de",
        "sphere",
    )


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("# mine\n---\nalgorithms:\n  - de\n", "YAML"),
        ("algorithms: [de]\n", "YAML"),
        ('{\n "algorithms": ["de"]\n}', "JSON"),
        (f"```\n{JOB}```\nseeds = 3\n", "```"),
        (f"```\n{JOB}seeds = 0\n```", "study.toml:4"),
        (f'{JOB}seeds = "1..30"', "30 seeds"),
        (f"{JOB}seeds = 1-30", "no ranges"),
    ],
)
def test_its_cause_is_named(text, hint):
    with pytest.raises(JobError, match=re.escape(hint)):
        grid_of(text)


def test_an_asian_code_page_is_named():
    assert "code page" in grid_of(f'name = "实验"\n{JOB}', "gbk").notes[0]
    with pytest.raises(JobError, match="code page"):  # the second byte is a backslash
        grid_of(f'name = "表"\n{JOB}', "cp932")


@pytest.mark.parametrize("name", ["👩\u200d🔬", "🏴\U000e0067\U000e007f", "\U0001fae9"])
def test_any_emoji(name):
    assert grid_of(f'name = "{name}"\n{JOB}').name == name


@pytest.mark.parametrize(
    ("flags", "hint"),
    [
        ("-a pso de", "-a pso -a de"),
        ("quickstart --algorithm=pso de ga", "--algorithm de --algorithm ga"),
        ("-a de -d 2 10", "-d 2 -d 10"),
        ("-a de –seeds 3", "a dash that is no hyphen"),
        ("-a de --seeds 1 2", "--seeds 1,2"),
        ("-a de --seeds 1-30", "30 seeds"),
        ("-a de quickstart", "runs"),
        ("-a de --box=-1,1 --box=-2,2 -d 5", "not in dimension 5"),
        ("-a de --box=-5,-3 --box=3,5", "[[-5, 3], [-3, 5]]"),
    ],
)
def test_the_command_line(cli, flags, hint):
    done = cli("plan", "-f", "sphere", *flags.split())
    assert hint in done.out + done.err


def test_a_comma_that_may_be_a_list():
    grid = grid_of(f'{JOB}dimensions = "2,100"')
    assert grid.problems[0].dimension == 2100
    assert "[2, 100]" in grid.notes[0]
    assert grid_of(f'{JOB}dimensions = "2,000"\n[stop]\nevaluations = "2,500"').notes == []


@pytest.mark.parametrize(
    ("bounds", "warns"),
    [
        ((np.array([1, 2]), np.array([3, 5])), True),
        ([[-5, -3], [3, 5]], True),
        ([(0, 0), (1, 2)], True),
        ([(-5, 10), (0, 15)], False),
        ([(0, 1), (10, 100)], False),
        (Bounds([-5, 3], [-3, 5]), False),
    ],
)
def test_lowers_and_uppers(bounds, warns):
    with warnings.catch_warnings(record=True, action="always") as caught:
        formicary.minimize(sum, bounds, "de", 5)
    assert ["(lowers, uppers)" in str(warning.message) for warning in caught] == [True] * warns


@pytest.mark.parametrize(
    "kind", [Literal[1, -1], Literal[0.5, 5], Literal["a-b", "ab"], Literal["a", "A", "+", "-"]]
)
def test_each_choice_is_itself(kind):
    parameter = Parameter(None, kind)
    for form in (str, lambda choice: choice):
        assert tuple(parameter.read(form(item)) for item in parameter.choices) == parameter.choices


def test_a_choice_is_spelt_freely_only_where_that_is_safe():
    assert Parameter(None, Literal["best-1", "rand"]).read("Best_1") == "best-1"
    assert Parameter(None, Literal[1, -1]).read(-1.0) == -1
    for kind, value in [(Literal[1, 2], -1), (Literal[15], 1.5), (Literal["a-b", "ab"], "a_b")]:
        with pytest.raises(JobError):
            Parameter(None, kind).read(value)
