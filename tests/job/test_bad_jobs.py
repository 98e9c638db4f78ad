import tracemalloc
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from formicary.runner.errors import JobError
from formicary.runner.grid.load import load_grid
from formicary.runner.job.model import FunctionEntry, Job, ScenarioEntry
from tests.support import write

GOOD = """name = "good"
algorithms = ["pso"]
functions = [
    "sphere",  # not "rastrign"
    { name = "griewank", box = [-300, 600] },
    { name = "ackley", box = [-1, 1] },
]
dimensions = [2]
scenarios = ["standard"]
seeds = 2
[stop]
evaluations = 10
"""
MANY = str(list(range(2, 1002)))


@pytest.mark.parametrize(
    ("good", "bad", "message"),
    [
        (
            '"pso"',
            '"aracco"',
            ":2: algorithms[0]: unknown algorithm 'aracco'; did you mean 'araco'?",
        ),
        (
            '"sphere"',
            '"rastrign"',
            ":4: functions[0]: unknown function 'rastrign'; did you mean 'rastrigin'?",
        ),
        (
            '"standard"',
            '"shiftd"',
            ":9: scenarios[0]: unknown scenario 'shiftd'; did you mean 'shifted'?",
        ),
        ("dimensions", "dimensoins", ":8: unknown key 'dimensoins'; did you mean 'dimensions'?"),
        (
            "evaluations",
            "evalutions",
            ":12: stop: unknown key 'evalutions'; did you mean 'evaluations'?",
        ),
        (
            "box = [-1, 1]",
            "bxo = [-1, 1]",
            ":6: functions[2]: unknown key 'bxo'; did you mean 'box'?",
        ),
        ("[-1, 1]", "[1, -1]", ":6: functions[2].box: lower 1 is above upper -1"),
        ("[-1, 1]", "[-inf, 1]", ":6: functions[2].box: expected a finite number"),
        ("[-1, 1]", "[1, 2, 3]", ":6: functions[2].box: expected [lower, upper]"),
        ("seeds = 2", "seeds = 0", ":10: seeds: must be at least 1"),
        ("seeds = 2", "seeds = []", ":10: seeds: the list is empty"),
        ("seeds = 2", "seeds = [-1]", ":10: seeds: must be at least 0"),
        ("seeds = 2", "seeds = true", ":10: seeds: expected a number"),
        (
            "= 10",
            "= 10\nseeds = 3",
            ":13: stop: unknown key 'seeds'; move it above the line [stop]",
        ),
        ("= 10", "= 2.5", ":12: stop.evaluations: expected a whole number"),
        (
            "= 10",
            "= \"__import__('os').mkdir('ran')*D\"",
            ':12: stop.evaluations: expected a number or a form like "10000*D"',
        ),
        ('"pso"', '{ name = "pso", particels = 5 }', "'particels'; did you mean 'particles'?"),
        (
            '"pso"',
            '{ name = "pso", particles = 0 }',
            ":2: algorithms[0]: pso: particles must be at least 1",
        ),
        ('"pso"', '{ name = "gaco", variant = "diagnal" }', "did you mean 'diagonal'?"),
        ('"pso"', '{ name = "lifecycle", nests = 50 }', "nests must be at most max_nests, 10"),
        ('algorithms = ["pso"]', "", ": algorithms: is missing"),
        ('"standard"', '{ name = "shifted", box = [0, 1] }', "'shifted' is built in"),
        ('"sphere"', '"nowhere.py:cost"', ":4: functions[0]: no file 'nowhere.py'"),
        ('"sphere"', '"model.py:cots"', "model.py has no 'cots'; did you mean 'cost'?"),
        ('"sphere"', '"model.py:cost"', "model.py:cost needs a box"),
        ('"sphere"', '"broken.py:cost"', "ZeroDivisionError: division by zero (broken.py:2)"),
        ('"pso"', '"model.py:cost"', "must take (objective, box, budget, rng)"),
        ('"sphere"', '{ name = "sphere", maximize = true }', "this key is for your own objectives"),
        ('[2]\nscenarios = ["standard"]', '[3]\nscenarios = ["narrow"]', "nothing to run"),
        ("[2]", "[1e9]", ":8: dimensions: 1000000000 is over the limit of 10,000"),
        ("seeds = 2", "seeds = 1e12", "over the limit of 10,000,000"),
        (
            '[2]\nscenarios = ["standard"]\nseeds = 2',
            f"{MANY}\nseeds = 1e7",
            "runs are over the limit",
        ),
        (
            '"pso"',
            f'{{ name = "pso", particles = {MANY}, social = {MANY}, cognitive = {MANY} }}',
            "1,000,000,000 methods is over the limit",
        ),
        ("[2]", "[" * 5000 + "]" * 5000, ":8: nested deeper than the limit of 16"),
        ("seeds", "a." * 100_000 + "seeds", ":10: nested deeper"),
        ("= 10", "= " + "9" * 5000, "not valid TOML"),
        ("name", "#" * 1_000_000 + "\nname", "over the limit of 1,000,000 bytes"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_job_stops_with_one_line_before_anything_runs(cli, good, bad, message):
    write("model.py", "def cost(x):\n    return 0.0\n")
    write("broken.py", "import math\n1 / 0\n")
    write("job.toml", GOOD)
    assert cli("plan", "job.toml").status == 0
    write("job.toml", GOOD.replace(good, bad, 1))
    tracemalloc.start()
    done = cli("run", "job.toml", "--out", "out")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert done.err.startswith("error: job.toml")
    assert message in done.err
    assert peak < 30e6
    assert sorted(path.name for path in Path().iterdir()) == ["broken.py", "job.toml", "model.py"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("run quikstart", "did you mean 'quickstart'?"),
        ("run", "give a job file, or both -a and -f"),
        ("run -a pso -f sphere --seeds 0", "seeds: must be at least 1"),
        ("run -a pso -f sphere --box=5,-5", "lower 5 is above upper -5"),
        ("run quickstart --shard 0/4", "I from 1 to N"),
        ("run quickstart --workers -1", "workers must be from 0"),
        ("run quickstart --reference dassa", "did you mean 'dasa'?"),
        ("reproduce arako", "did you mean 'araco'?"),
        ("reproduce araco --table 3", "choose from 2, 4, 5, 7, 9, 10"),
        ("status nowhere", "nowhere is not a results folder"),
        ("list psacco", "did you mean 'psaco'?"),
    ],
)
def test_bad_flags(cli, words, message):
    done = cli(*words.split())
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert message in done.err
    assert not list(Path().iterdir())


KEYS = sorted(
    {*Job.model_fields, *FunctionEntry.model_fields, *ScenarioEntry.model_fields, "alpha"}
)
scalars = st.sampled_from(["sphere", "branin", "dasa-c", "shifted", "hard", "3*D", "pso(x", ""])
scalars |= (
    st.integers(-2, 12)
    | st.floats()
    | st.booleans()
    | st.text("ab1,.(=)[ ", max_size=6)
    | st.dates()
)
anything = st.recursive(
    scalars,
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(KEYS), inner, max_size=3)
    ),
    max_leaves=6,
)


@settings(max_examples=600)
@given(
    st.sampled_from(["job", "algorithms", "functions", "scenarios", "stop"]),
    st.sampled_from(KEYS),
    anything,
)
def test_any_value_in_any_place_gives_a_grid_or_a_one_line_error(place, key, value):
    tables = {"algorithms": {"name": "dasa-c"}, "functions": {"name": "sphere"}}
    tables |= {"scenarios": {"name": "own", "bounds": "hard"}, "stop": {}}
    (tables if place == "job" else tables[place])[key] = value
    try:
        outcome = load_grid(tables).runs > 0
    except JobError as error:
        outcome = "\n" not in str(error)
    assert outcome


@settings(max_examples=300)
@given(st.integers(0, len(GOOD)), st.integers(0, 5), st.binary(max_size=4))
def test_any_damage_to_a_file_gives_a_grid_or_an_error_that_names_it(position, cut, junk):
    Path("job.toml").write_bytes(GOOD[:position].encode() + junk + GOOD[position + cut :].encode())
    message = "job.toml"
    try:
        assert load_grid("job.toml").runs > 0
    except JobError as error:
        message = str(error)
    assert message.startswith("job.toml")
