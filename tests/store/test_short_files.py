"""No reader takes a file that was cut short for a whole one."""

from pathlib import Path

import pytest

from formicary.runner.errors import StoreError
from formicary.runner.report import freshness
from formicary.runner.store.calls import Entry
from formicary.runner.store.code_records import CodeRecord, CodeRecords
from formicary.runner.store.failures import Failure, read_failures, write_failures
from formicary.runner.store.folder import ResultFolder
from formicary.runner.store.journal import Journals, copy_journals
from formicary.runner.store.manifest import (
    Manifest,
    claim,
    copy_job_records,
    read_manifest,
    write_manifest,
)


@pytest.fixture(params=[0, 0.6], ids=["empty", "cut"])
def cut(request):
    def shorten(pattern):
        (path,) = Path().glob(pattern)
        whole = path.read_bytes()
        path.write_bytes(whole[: int(request.param * len(whole))])
        return path, whole

    return shorten


def test_a_short_manifest_is_refused(cut):
    write_manifest(folder := ResultFolder("out"), Manifest("a", []))
    cut("out/manifest.json")
    for reader in (read_manifest, claim):
        with pytest.raises(StoreError, match="is damaged"):
            reader(folder)


def test_a_short_job_record_is_not_copied_and_is_written_again(cut):
    folder = ResultFolder("out")
    for name in "ab":
        write_manifest(folder, Manifest(name, []))
    path, whole = cut("out/jobs/*")
    copy_job_records(folder, ResultFolder("joint"))
    assert not Path("joint/jobs").exists()
    for name in "ab":
        write_manifest(folder, Manifest(name, []))
    assert path.read_bytes() == whole


def test_a_short_journal_gives_only_whole_calls_and_is_copied_again(cut):
    source, joint = ResultFolder("out"), ResultFolder("joint")
    calls = [Entry(number, (0.5,), 1.25, (), None, 0.0) for number in (1, 2)]
    Journals(source).append("run", calls)
    copy_journals(source, joint)
    cut("joint/journal/*")
    assert Journals(joint).read("run") in ([], calls[:1])
    copy_journals(source, joint)
    assert Journals(joint).read("run") == calls


def test_short_failures_and_code_records_are_passed_over(cut):
    folder = ResultFolder("out")
    write_failures(folder, [Failure("a-b", "de", "sphere", 2, "standard", 0, "no")])
    CodeRecords(folder).add(CodeRecord("id", name="cost"))
    cut("out/failures/*")
    cut("out/code/*")
    assert (read_failures(folder), CodeRecords(folder).by_id) == ([], {})


def test_a_short_stamp_does_not_vouch_for_a_report(cut):
    write_manifest(folder := ResultFolder("out"), Manifest("a", []))
    folder.write(freshness.STAMP, freshness.stamp(folder))
    assert freshness.shows_current_runs(folder)
    cut(f"out/{freshness.STAMP}")
    assert not freshness.shows_current_runs(folder)
