import json
import resource
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

import formicary
from formicary.runner.store.schema import SCHEMA
from tests.support import COMMAND, ROOT, assert_same_rows, parts, run_here, start, stored

JOB = {
    "algorithms": ["pso", "de"],
    "functions": ["sphere", "branin"],
    "dimensions": 3,
    "seeds": 4,
    "stop": {"evaluations": 300},
}
FLAGS = [
    "-a",
    "pso,de",
    "-f",
    "sphere,branin",
    "-d",
    "3",
    "--seeds",
    "4",
    "--evaluations",
    "300",
    "-w",
    "0",
]


def test_the_folder_is_plain_parquet_and_describes_itself():
    loaded = run_here(JOB, "out")
    assert list(loaded) == SCHEMA.names
    assert_same_rows(stored("out"), loaded)
    assert loaded["run_id"].nunique() == 16
    assert json.loads(loaded["parameters"][0])["particles"] == 10
    manifest = json.loads(Path("out/manifest.json").read_text())
    assert manifest["format_version"] == 3
    assert manifest["grids"][0]["job"]["stop"] == {"evaluations": 300}
    assert {"formicary", "numpy", "ray", "python"} <= set(manifest["grids"][0]["versions"])


def test_a_reordered_or_extended_grid_reruns_nothing():
    run_here(JOB, "out")
    before = parts("out")
    run_here(JOB | {"algorithms": ["de", "pso(particles=10)"]}, "out")
    assert parts("out") == before
    assert set(formicary.load("out")["algorithm"]) == {"de", "pso(particles=10)"}
    wider = JOB | {"algorithms": ["abc", "pso", "de"], "seeds": 6}
    run_here(wider, "out")
    assert_same_rows(stored("out"), run_here(wider, "fresh"))


def test_a_changed_job_keeps_old_rows_out_of_its_tables_and_loses_none(cli):
    first = run_here(JOB, "out")
    changed = run_here(JOB | {"stop": {"evaluations": 50}, "seeds": [1, 3]}, "out")
    assert (len(changed), set(changed["evaluations"])) == (8, {50})
    assert set(formicary.tables("out")["summary"]["runs"]) == {2}
    assert "16 runs of earlier jobs" in cli("status", "out").out
    assert_same_rows(run_here(JOB | {"seeds": 2}, "out"), first[first["seed"] < 2])
    assert len(stored("out")) == 24


def test_a_finished_job_says_so_and_starts_neither_ray_nor_pandas(cli):
    first = cli("run", *FLAGS)
    script = f"""
import atexit, sys
atexit.register(lambda: print(sorted({{"ray", "pandas", "matplotlib"}} & set(sys.modules))))
sys.argv = ["formicary", "run", *{FLAGS[:-2]}]
from formicary.runner.cli.app import main
main()
"""
    again = subprocess.run(
        [Path(COMMAND).with_name("python"), "-c", script], capture_output=True, text=True
    )
    assert "nothing to do; 16 runs already done" in again.stderr
    assert again.stdout == first.out + "[]\n"


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-20],
        lambda data: data[:900] + bytes([data[900] ^ 1]) + data[901:],
    ],
    ids=["emptied", "cut short", "one bit"],
)
def test_a_damaged_part_is_named_set_aside_and_done_again(cli, damage):
    whole = run_here(JOB, "out")
    victim = parts("out")[0]
    victim.write_bytes(damage(victim.read_bytes()))
    assert f"damaged: runs/{victim.name}" in cli("status", "out").out
    with pytest.warns(RuntimeWarning, match=victim.name):
        assert len(formicary.load("out")) < 16
    assert victim.name in cli("report", "out", "--plots", 0).out.replace("\n", "")
    assert victim.name in cli("run", *FLAGS, "--out", "out", "--no-report").err
    assert Path("out/damaged", f"{victim.name}.damaged").exists()
    assert_same_rows(stored("out"), whole)


@pytest.mark.parametrize("name", ["thesis.tex", "manifest.json", "runs/notes.txt"])
def test_a_folder_that_holds_something_else_is_refused(cli, name):
    Path("out", name).parent.mkdir(parents=True)
    Path("out", name).write_text('{"mine": 1}')
    before = sorted(Path("out").rglob("*"))
    done = cli("run", *FLAGS, "--out", "out")
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert sorted(Path("out").rglob("*")) == before
    assert cli("run", *FLAGS, "--out", f"out/{name}").status == 2
    assert Path("out", name).read_text() == '{"mine": 1}'


def test_a_users_own_parquet_file_is_not_taken_for_a_damaged_part():
    run_here(JOB, "out")[["seed"]].to_parquet("out/runs/mine.parquet")
    assert len(run_here(JOB, "out")) == 16
    assert Path("out/runs/mine.parquet").exists()


def test_a_newer_format_is_refused_by_name_and_a_lost_manifest_loses_no_run(cli):
    run_here(JOB, "out")
    manifest, before = Path("out/manifest.json"), parts("out")
    manifest.write_text(manifest.read_text().replace('"format_version": 3', '"format_version": 7'))
    for words in (["status", "out"], ["report", "out"], ["run", *FLAGS, "--out", "out"]):
        done = cli(*words)
        assert done.status == 2
        assert "format version 7" in done.err
    manifest.unlink()
    assert len(run_here(JOB, "out")) == 16
    assert parts("out") == before


def test_a_write_that_fails_stops_the_run_and_spoils_nothing():
    def small_files_only():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))

    first = run_here(JOB, "out")
    driver = start("run", *FLAGS, "--seeds", 900, "--out", "out", preexec_fn=small_files_only)
    _, errors = driver.communicate()
    assert driver.returncode == 2
    assert (
        errors.splitlines()[-1]
        == "error: cannot write to out: File too large; what it holds is unharmed"
    )
    assert_same_rows(stored("out"), first)
    assert not list(Path("out/.staging").iterdir())


def test_two_drivers_on_one_folder_double_no_run():
    flags = [
        "-a",
        "acor,de",
        "-f",
        "rastrigin",
        "-d",
        "5",
        "--seeds",
        "6",
        "--evaluations",
        "20000",
        "-w",
        "0",
    ]
    drivers = [start("run", *flags, "--out", "out", "--no-report") for _ in range(2)]
    assert [driver.communicate() and driver.returncode for driver in drivers] == [0, 0]
    assert len(stored("out")) > 12
    assert_same_rows(formicary.load("out"), stored("out").drop_duplicates("run_id"))
    assert formicary.tables("out")["summary"]["runs"].tolist() == [6, 6]


def test_merge_counts_the_runs_of_earlier_jobs_that_it_leaves_behind(cli):
    job = {"functions": "branin", "seeds": 3, "stop": {"evaluations": 10}}
    for out, algorithm in (("a", "de"), ("a", "pso"), ("b", "ga")):
        run_here(job | {"algorithms": algorithm}, out)
    assert cli("merge", "a", "b", "--out", "ab", "--no-report").out.splitlines() == [
        "Not copied: a also keeps 3 runs of earlier jobs",
        "Copied 6 runs to ab; 0 were repeats",
    ]


def test_shards_fill_one_folder_or_merge_from_several(cli):
    whole = run_here(JOB, "whole")
    for index in (1, 2, 3):
        for out in ("one", f"part{index}"):
            assert cli("run", *FLAGS, "--shard", f"{index}/3", "--out", out).status == 0
    assert_same_rows(stored("one"), whole)
    assert 0 < len(stored("part1")) < 16
    merged = cli(
        "merge", "part1", "part2", "part3", "part1", "whole", "--out", "all", "--no-report"
    )
    assert "Copied 16 runs" in merged.out
    assert_same_rows(stored("all"), whole)
    assert "16 of 16 runs done" in cli("status", "all").out
    assert "Copied 0 runs" in cli("merge", "all", "one", "--out", "all", "--no-report").out


def test_a_folder_of_format_1_opens_whole(cli):
    shutil.copytree(ROOT / "tests/data/results-format-1", "old")
    runs = formicary.load("old/results")
    old = stored("old/results")
    assert_same_rows(runs[list(old)], old)
    assert list(runs) == SCHEMA.names
    assert (runs["violation"] == 0).all()
    assert (len(runs), runs["success"].sum()) == (36, 6)
    assert "36 of 48 runs done, 12 failed" in cli("status", "old/results").out
    assert cli("report", "old/results", "--plots", 1).status == 0
    assert cli("export", "old/results", "--format", "ioh").status == 0
    assert (
        "Already done in old/results: 36 runs"
        in cli("plan", "old/job.toml", "--out", "old/results").out
    )


def test_a_folder_of_format_2_opens_whole_and_resumes_with_nothing_repeated(cli):
    shutil.copytree(ROOT / "tests/data/results-format-2", "old")
    before = stored("old/results")
    assert_same_rows(formicary.load("old/results")[list(before)], before)
    assert (len(before), before["failed_evaluations"].sum() > 0) == (12, True)
    assert len(formicary.evaluations("old/results").query("function == 'echo'")) == 4 * 24
    assert "m " in cli("best", "old/results").out
    assert cli("report", "old/results", "--plots", 0).status == 0
    assert cli("run", "old/job.toml", "-o", "old/results", "-w", 0, "--no-report").status == 0
    assert_same_rows(stored("old/results"), before)
