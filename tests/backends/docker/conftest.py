import shutil

import pytest

from tests.support import ROOT


@pytest.fixture
def checkout(tmp_path):
    """A copy of the project, for a test to edit and to write results into."""
    ignored = shutil.ignore_patterns(".git", ".venv*", ".*_cache", "__pycache__", "results")
    return shutil.copytree(ROOT, tmp_path / "checkout", symlinks=True, ignore=ignored)
