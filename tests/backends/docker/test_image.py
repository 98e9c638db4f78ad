"""The image that the Dockerfile builds."""

import pytest

from formicary.runner.version import build
from tests.backends.docker.client import docker
from tests.support import ROOT

pytestmark = pytest.mark.docker

LIST_FILES = """
import formicary, pathlib
root = pathlib.Path(formicary.__file__).parent
print(*(path.relative_to(root) for path in root.rglob("*")), sep="\\n")
"""


@pytest.fixture(scope="module")
def image():
    """It keeps its tag, so that the next run finds its layers."""
    docker("build", "--tag", "formicary-test", ROOT)
    return "formicary-test"


def inside(image, *words):
    return docker("run", "--rm", "--network", "none", image, *words)


def test_the_image_holds_the_whole_package_and_its_dependencies(image):
    needed = {
        str(path.relative_to(ROOT)).removeprefix("formicary/")
        for folder in ("formicary", "algorithms", "functions", "jobs", "runner")
        for path in (ROOT / folder).rglob("*")
        if path.is_file() and path.suffix not in (".pyc", ".md") and path.name[0] != "."
    }
    assert needed - set(inside(image, "python", "-c", LIST_FILES).splitlines()) == set()
    script = "import ioh, formicary.runner.version as v; print(v.build())"
    assert inside(image, "python", "-c", script) == build()
    inside(image, "pip", "check")
    assert inside(image, "id", "-u") == "1000"


def test_an_edit_does_not_install_the_dependencies_again(image, checkout):
    for name in ("runner/version.py", "pyproject.toml", "README.md"):
        with (checkout / name).open("a") as file:
            file.write("# edited\n")
    edited = docker("build", "--quiet", checkout)
    try:
        script = "import formicary.runner.version as v; print(open(v.__file__).read())"
        assert inside(edited, "python", "-c", script).endswith("# edited")
        # Installing a file again gives it a new time.
        installed_at = "import numpy, os; print(os.stat(numpy.__file__).st_mtime)"
        assert inside(edited, "python", "-c", installed_at) == inside(
            image, "python", "-c", installed_at
        )
    finally:
        docker("rmi", edited)
