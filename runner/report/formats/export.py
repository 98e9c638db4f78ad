"""The runs themselves, for other tools: as CSV, or in IOHanalyzer's format."""

import json
import re
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from ...analysis.experiment import Experiment
from ...store.schema import SCHEMA
from ...text import slug
from .plain import to_csv

LISTS = [field.name for field in SCHEMA if field.type.num_fields]
FIRST_OWN_NUMBER = 1001  # other functions are numbered from here, clear of BBOB's numbers


def export_csv(experiment: Experiment, out: Path) -> Path:
    """Write one row for each run. Lists are written as JSON arrays."""
    path = out / "runs.csv"
    with path.open("w", encoding="utf-8", newline="") as stream:
        stream.write(",".join(SCHEMA.names) + "\n")
        for _, table in experiment.labelled(SCHEMA.names):
            frame = table.to_pandas(integer_object_nulls=True)
            for name in LISTS:
                frame[name] = list(map(json.dumps, table[name].to_pylist()))
            stream.write(to_csv(frame, header=False))
    return path


def export_ioh(experiment: Experiment, out: Path) -> Path:
    """Write one folder for each method. `raw_y` is the error, or with no optimum the value."""
    cells = experiment.cells.assign(title=_titles(experiment.cells))
    numbers = _function_numbers(cells["title"].unique())
    index: dict[tuple[Path, str], dict[int, dict[str, Any]]] = defaultdict(dict)
    heads = {}
    columns = ["seed", "evaluations", "best_x", "optimum", "trace_evaluations", "trace_best"]
    for owners, table in experiment.scan(columns):
        runs = defaultdict(list)
        for owner, run in zip(owners, table.to_pylist(), strict=True):
            if np.isfinite(run["trace_best"]).any():
                runs[owner].append(run)
        for owner, found in runs.items():
            cell = cells.loc[owner]
            number, size = numbers[cell["title"]], int(cell["dimension"])
            folder = out / "ioh" / f"{cell['method'] + 1}-{slug(cell['algorithm'])}"
            stem = f"f{number}_{slug(cell['title'])}"
            data = f"data_{stem}/IOHprofiler_f{number}_DIM{size}.dat"
            entry = index[folder, stem].setdefault(
                size, {"dimension": size, "path": data, "runs": []}
            )
            (folder / data).parent.mkdir(parents=True, exist_ok=True)
            with (folder / data).open("a" if entry["runs"] else "w") as stream:
                for run in found:
                    lines, described = _ioh_run(run)
                    stream.write(lines)
                    entry["runs"].append(described)
            heads[folder, stem] = {
                "version": "0.3.18",
                "suite": "unknown_suite",
                "function_id": number,
                "function_name": cell["title"],
                "maximization": bool(cell["maximize"] and found[0]["optimum"] is None),
                "algorithm": {"name": cell["algorithm"], "info": "Formicary"},
                "attributes": ["evaluations", "raw_y"],
            }
    for (folder, stem), scenarios in index.items():
        document = heads[folder, stem] | {"scenarios": list(scenarios.values())}
        (folder / f"IOHprofiler_{stem}.json").write_text(json.dumps(document))
    return out / "ioh"


def _titles(cells: Any) -> Any:
    """IOHanalyzer knows no domain scenario, so each counts as a function of its own."""
    return cells["function"].where(
        cells["scenario"] == "standard", cells["function"] + " " + cells["scenario"]
    )


def _function_numbers(titles: Any) -> dict[str, int]:
    found = {title: re.fullmatch(r"bbob_f(\d+)", title) for title in titles}
    return {
        title: int(bbob[1]) if bbob else number
        for number, (title, bbob) in enumerate(found.items(), FIRST_OWN_NUMBER)
    }


def _ioh_run(run: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    counts, best = np.array(run["trace_evaluations"]), np.array(run["trace_best"])
    counts, best = counts[np.isfinite(best)], best[np.isfinite(best)]
    if run["optimum"] is not None:
        best = np.abs(best - run["optimum"])
    lines = "".join(f"{n} {y!r}\n" for n, y in zip(counts.tolist(), best.tolist(), strict=True))
    found = {"evals": int(counts[np.argmax(best == best[-1])]), "y": best[-1], "x": run["best_x"]}
    return "evaluations raw_y\n" + lines, {
        "instance": run["seed"] + 1,
        "evals": run["evaluations"],
        "best": found,
    }
