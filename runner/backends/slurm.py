"""Writes a job's batch scripts, and hands them to sbatch."""

import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from ..errors import ClusterError, JobError, brief
from ..grid.load import load_grid
from ..job.job_file import locate
from ..store.folder import ResultFolder, default_folder
from ..store.manifest import claim
from ..text import slug
from .templates import render

# Slurm does not quote #SBATCH lines as a shell does, so a value may hold only these characters.
DIRECTIVE_VALUE = re.compile(r"[A-Za-z0-9_.,:+@-]+")


@dataclass(frozen=True)
class Request:
    nodes: int
    shards: int | None  # the size of a job array; None runs one Ray cluster instead
    cpus: int
    wishes: dict[str, str | None]  # sbatch's own options, by name


def scripts(job: str, out: str | None, request: Request) -> list[str]:
    """The scripts to submit. A second one waits for the first."""
    grid = load_grid(job)
    out = out or default_folder(grid.name)
    if "://" not in out:
        out = str(Path(out).expanduser().absolute())
        claim(ResultFolder(out))
    wishes = {key: value for key, value in request.wishes.items() if value is not None}
    for key, value in wishes.items():
        if not DIRECTIVE_VALUE.fullmatch(value):
            raise JobError(f"{brief(value)} is not a Slurm {key}: it takes no spaces or quotes")
    values = vars(request) | {
        "wishes": wishes,
        "name": f"formicary-{slug(grid.name)}",
        "python": sys.executable,
        "job": locate(job).absolute(),
        "out": out,
    }
    forms = ("slurm-array", "slurm-report") if request.shards else ("slurm-ray",)
    return [render(form, **values) for form in forms]


def sbatch(written: list[str]) -> str:
    numbers: list[str] = []
    for script in written:
        # The report is built even if a shard fails: it says what is missing.
        waits = [f"--dependency=afterany:{number}" for number in numbers]
        try:
            done = subprocess.run(
                ["sbatch", "--parsable", *waits], input=script, capture_output=True, text=True
            )
        except OSError:
            raise ClusterError("there is no sbatch here; --dry-run prints the script") from None
        if done.returncode:
            queued = f" (job {numbers[0]} is already queued)" if numbers else ""
            raise ClusterError(f"sbatch refused the job{queued}: {done.stderr}")
        numbers.append(done.stdout.strip().partition(";")[0])
    report = f", and job {numbers[1]} for its report" if len(numbers) > 1 else ""
    return f"Submitted Slurm job {numbers[0]}{report}. Logs appear here as formicary-*.out"
