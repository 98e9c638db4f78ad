from formicary.runner.store.calls import Entry
from formicary.runner.store.folder import ResultFolder
from formicary.runner.store.journal import Journals


def test_a_finished_journal_is_one_file_in_which_the_last_try_counts(tmp_path):
    failed = Entry(1, (0.5,), 0.0, (), "no licence", 0.1)
    mended, second = Entry(1, (0.5,), 2.0, (), None, 0.1), Entry(2, (0.25,), 1.0, (), None, 0.1)
    journals = Journals(ResultFolder(str(tmp_path)))
    for calls in ([mended], [failed], [second]):
        journals.append("run", calls)
    journals.complete("run", [mended, second])
    (file,) = (tmp_path / "journal").iterdir()
    assert len(file.read_text().splitlines()) == 3
    assert Journals(ResultFolder(str(tmp_path))).read("run") == [mended, second]
