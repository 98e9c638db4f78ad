import sys

import pytest


@pytest.fixture
def same_bytecode():
    """Ids and cloudpickles of Python objects hold bytecode, which each minor version changes."""
    if sys.version_info[:2] != (3, 11):
        pytest.skip("the fixture holds the bytecode of Python 3.11")
