"""Do two commits give the same bits? Runs every method in every scenario under both.

    python -m benchmarks.same_bits OLD [NEW]

OLD and NEW are Git revisions; NEW defaults to the working tree. Only what OLD offers is compared:
its methods, functions, scenarios and columns. The exit status is 1 if any run differs.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

ROOT = Path(__file__).resolve().parent.parent
RUN = ["job", "algorithm", "function", "dimension", "scenario", "seed"]

# Each commit runs this in a process of its own. The first one saves its jobs for the second.
SCRIPT = """
import json, pathlib, sys
import pandas, formicary
from formicary.algorithms import ALGORITHMS
from formicary.functions import CATALOGUE
from formicary.runner.grid.scenarios import SCENARIOS

def own(name, **keys):
    return {"name": f"model.py:{name}", "box": [-3, 4], "optimum": 0, "optimum_at": 0, **keys}

source = pathlib.Path(formicary.__file__).parent
saved = pathlib.Path("jobs.json")
if not saved.exists():
    stop = {"evaluations": 1600, "checkpoints": [100, 999], "target": 1e-2}
    many = own("all", vectorized=True)
    saved.write_text(json.dumps({
        "scenarios": {
            "algorithms": list(ALGORITHMS), "functions": ["rastrigin"], "dimensions": [2, 7],
            "scenarios": list(SCENARIOS), "seeds": 2, "stop": stop,
        },
        "kinds": {
            "algorithms": list(ALGORITHMS), "dimensions": 3, "scenarios": "rotated", "seeds": 2,
            "functions": ["noisy_quartic", "schwefel_2_26", own("one"), many],
            "stop": stop,
        },
        "functions": {
            "algorithms": ["de"], "functions": list(CATALOGUE), "seeds": 2,
            "scenarios": ["standard", "outside"], "stop": {"evaluations": 300},
        },
    }))
# The first release has no such key, and only this kind of seeding.
shared = {"seeding": "shared"} if (source / "runner/grid/seeding.py").exists() else {}
frames = [
    formicary.run(job | shared, sys.argv[1] + name, 0, report=False, quiet=True).assign(job=name)
    for name, job in json.loads(saved.read_text()).items()
]
pandas.concat(frames).to_parquet(f"{sys.argv[1]}.parquet")
"""
MODEL = "def one(x): return x @ x\ndef all(x): return abs(x).sum(1)\n"


def runs_of(revision: str | None, name: str, scratch: Path) -> pd.DataFrame:
    source = ROOT if revision is None else _export(revision, scratch / f"{name}-source")
    environment = os.environ | {"PYTHONPATH": str(source)}
    subprocess.run([sys.executable, "-c", SCRIPT, name], cwd=scratch, env=environment, check=True)
    runs = pd.read_parquet(scratch / f"{name}.parquet").drop(columns="seconds")
    return runs.set_index(RUN).map(_bits)


def _export(revision: str, folder: Path) -> Path:
    folder.mkdir()
    archive = subprocess.run(
        ["git", "archive", revision], cwd=ROOT, capture_output=True, check=True
    )
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder


def _bits(value: Any) -> object:
    return value.tobytes() if hasattr(value, "tobytes") else repr(value)


def main(old: str, new: str | None = None) -> int:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.py").write_text(MODEL)
        before, after = runs_of(old, "old", Path(folder)), runs_of(new, "new", Path(folder))
    differs = before != after.reindex(index=before.index, columns=before.columns)
    names = ["run_id", "cell_id", "parameters"]  # a new id or parameter is no new number
    for kind, found in (("names", differs[names]), ("numbers", differs.drop(columns=names))):
        changed = found[found.any(axis=1)]
        print(f"{len(before) - len(changed):,} of {len(before):,} runs have the same {kind}")
        for method, rows in changed.groupby("algorithm"):
            print(f"  {method}: {len(rows)} runs differ in {', '.join(rows.columns[rows.any()])}")
    return int(changed.size > 0)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    sys.exit(main(*sys.argv[1:]))
