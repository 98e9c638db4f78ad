"""Replays the Dockerfile's COPY and `pip install` steps into the virtual environment given."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[3]


def replay(environment):
    lines = (ROOT / "Dockerfile").read_text().splitlines()
    allowed = {
        line[1:].split("/")[0]
        for line in (ROOT / ".dockerignore").read_text().split()
        if line[0] == "!"
    }
    with tempfile.TemporaryDirectory() as workdir:
        for *sources, target in (line.split()[1:] for line in lines if line.startswith("COPY")):
            for source in sources:
                assert source in allowed, f".dockerignore keeps {source} from the build"
                if (ROOT / source).is_file():
                    shutil.copy(ROOT / source, Path(workdir, target))
                    continue
                links = [path.name for path in (ROOT / source).iterdir() if path.is_symlink()]
                ignored = shutil.ignore_patterns("__pycache__", *links)
                shutil.copytree(ROOT / source, Path(workdir, target), ignore=ignored)
        (install,) = (line.removeprefix("RUN ") for line in lines if "pip install" in line)
        path = f"{environment.absolute() / 'bin'}:{os.environ['PATH']}"
        subprocess.run(
            f"{install} -q", shell=True, check=True, cwd=workdir, env=os.environ | {"PATH": path}
        )


if __name__ == "__main__":
    replay(Path(sys.argv[1]))
