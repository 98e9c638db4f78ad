"""A job file as people really save it gives the grid of a clean one."""

import codecs
from pathlib import Path

import pytest

from formicary.runner.errors import JobError
from formicary.runner.grid.load import load_grid

CLEAN = """# Größe – a comment
name = "études"
algorithms = ["acor", { name = "dasa-c", alpha = [0.5, 0.8], max_weight = 9 }]
functions = ["goldstein_price", "sphere"]
dimensions = [10]
scenarios = ["standard"]
seeds = [0, 1, 2]

[stop]
evaluations = 100000
stop_at_target = false
"""


def grid_of(content):
    Path("job.toml").write_bytes(content.encode() if isinstance(content, str) else content)
    grid = load_grid("job.toml")
    methods = [(method.id, method.label) for method in grid.methods]
    return (
        grid.name,
        methods,
        [(problem.id, problem.function) for problem in grid.problems],
        list(grid.seeds),
    )


@pytest.mark.parametrize(
    "content",
    [
        codecs.BOM_UTF8 + CLEAN.encode(),
        codecs.BOM_UTF16_LE + CLEAN.replace("\n", "\r\n").encode("utf-16-le"),
        codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("utf-32"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.rstrip(),
    ],
    ids=["bom", "utf16le", "utf16be", "utf16-bare", "utf32", "cp1252", "crlf", "cr", "no-newline"],
)
def test_encodings_and_line_ends(content):
    assert grid_of(content) == grid_of(CLEAN)


@pytest.mark.parametrize(
    ("clean", "written"),
    [
        ('"acor"', '"ACO_R"'),
        ('"acor"', '" aco-r "'),
        ('"acor"', '"acor", "ACOR"'),
        ('"dasa-c"', '"DASA C"'),
        ('"goldstein_price"', '"Goldstein-Price"'),
        ('"goldstein_price"', '"goldstein price", "goldstein_price"'),
        (
            '{ name = "dasa-c", alpha = [0.5, 0.8], max_weight = 9 }',
            '"dasa-c(max_weight=9, alpha=[0.5, 0.8])"',
        ),
        ("alpha = [0.5, 0.8]", 'Alpha = [0.5, "0.8", 0.5]'),
        ("max_weight = 9", "max-weight = 9.0"),
        ('["standard"]', '"Standard"'),
        ('["standard"]', '["standard", "STANDARD"]'),
        ("[10]", "10"),
        ("[10]", '[10, "10", 1e1]'),
        ("[0, 1, 2]", "3"),
        ("[0, 1, 2]", "[2, 1, 0, 1]"),
        ("100000", "1e5"),
        ("100000", "100_000"),
        ("100000", '"100,000"'),
        ("100000", '"100 000"'),
        ("100000", '"1E5"'),
        ("stop_at_target = false", 'Stop-At-Target = "no"'),
        ("[stop]", "[Stop]"),
    ],
)
def test_spellings(clean, written):
    assert clean in CLEAN
    assert grid_of(CLEAN.replace(clean, written)) == grid_of(CLEAN)


@pytest.mark.parametrize("budget", ["10000*D", "10,000 * d", "D*1e4", "10000×D"])
def test_a_budget_by_dimension(budget):
    job = {"algorithms": "de", "functions": "sphere", "dimensions": 7}
    assert load_grid(job | {"stop": {"evaluations": budget}}).problems[0].stop.evaluations == 70_000


@pytest.mark.parametrize(
    ("clean", "written", "message"),
    [
        ("100000", "100.000", "job.toml:10: .*ambiguous.*write 100000"),
        ("100000", '"100.000"', "job.toml:10: .*ambiguous"),
        ("100000", '"1,5"', "job.toml:10: .*ambiguous"),
        ("100000", "100,000", "job.toml:10: .*without commas"),
        ("100000", "10000*D", "job.toml:10: .*quotes"),
        ("0.8]", '"0,8"]', "job.toml:3: .*alpha.*ambiguous"),
        ('"études"', "“études”", "job.toml:2: .*straight quotes"),
        ("false", "False", "job.toml:11: .*lower case"),
        ("seeds = [0, 1, 2]", "seeds = 3\nseeds = 4", "job.toml:8: .*twice"),
        ("seeds = [0, 1, 2]", "seeds = 3\nSeeds = 4", "job.toml:8: .*twice"),
    ],
)
def test_what_is_ambiguous_names_its_line_and_cause(clean, written, message):
    with pytest.raises(JobError, match=message):
        grid_of(CLEAN.replace(clean, written))


def test_a_code_page_is_guessed_aloud_only_where_it_matters():
    grid_of(CLEAN.encode("cp1252"))
    assert "job.toml:2 is not UTF-8" in load_grid("job.toml").notes[0]
    grid_of(CLEAN.replace("études", "studies").encode("cp1252"))
    assert load_grid("job.toml").notes == []


def test_a_stray_byte_leaves_the_other_lines_whole():
    assert grid_of(CLEAN.encode() + b"# caf\xe9\n") == grid_of(CLEAN)
