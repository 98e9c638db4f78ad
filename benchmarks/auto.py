"""How does `auto` compare with its rivals, on BBOB and on the engineering problems?

    python -m benchmarks.auto bbob FOLDER [--methods ...] [--dimensions ...] [--budgets ...]
    python -m benchmarks.auto engineering FOLDER [--methods ...]

Runs are kept in FOLDER, and the tables show all that it holds, so a slow rival can be given fewer
cells or seeds. Seeds below 100 were used to tune `auto`; report on others.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

import formicary
from formicary.functions.engineering import BENCHMARKS

TARGETS = np.logspace(2, -8, 51)
SCIPY_DE = "scipy/differential_evolution"
RIVALS = ["cma-es", "dasa", "lshade", "scipy/dual_annealing", SCIPY_DE, "nevergrad/NGOpt"]


def run_bbob(folder: Path, methods: list, dimensions: list, budgets: list, seeds: list) -> None:
    for method in methods:
        for budget in budgets:
            job = {"algorithms": method, "functions": "bbob", "dimensions": dimensions}
            job |= {"seeds": seeds, "stop": {"evaluations": f"{budget}*D", "target": 1e-8}}
            place = folder / f"{method.replace('/', '-')}-{budget}-{dimensions}-{seeds}"
            formicary.run(job, place, 0, report=False)


def shares(folder: Path) -> pd.Series:
    """The share of targets reached, by budget, dimension, seed and method."""
    runs = pd.concat(
        formicary.load(place).assign(per_d=int(place.name.split("-[")[0].rsplit("-", 1)[1]))
        for place in folder.glob("*-[[]*")
    )
    runs["share"] = (runs["error"].to_numpy()[:, None] <= TARGETS).mean(1)
    by_function = runs.groupby(["per_d", "dimension", "seed", "algorithm", "function"])["share"]
    groups = by_function.mean().groupby(level=[0, 1, 2, 3])
    return groups.mean()[groups.size() == 24]


def show_bbob(folder: Path) -> None:
    by_seed = shares(folder).unstack()
    table = by_seed.groupby(level=[0, 1]).mean()
    print(table.round(3).to_string(), "\n\ninstances")
    print(by_seed.groupby(level=[0, 1]).count().to_string())
    if "auto" in table and table.shape[1] > 1:
        rivals = table.drop(columns="auto")
        lead = (table["auto"] - rivals.max(axis=1)).min()
        print(f"least lead over a cell's best rival {lead:+.3f}; the goal is -0.03 at least")
        for name, column in rivals.items():
            ratio = table["auto"][column.notna()].mean() / column.mean()
            print(f"{ratio:.2f} times {name}, in {column.count()} cells; the goal is 1.1")


def engineering(folder: Path, methods: list, seeds: list) -> None:
    """The runs that come within 0.1% of the optimum, feasibly, and the median evaluations."""
    functions = [{"name": one.name, "target": 1e-3 * one.optimum} for one in BENCHMARKS]
    job = {"algorithms": methods, "functions": functions, "seeds": seeds}
    job["stop"] = {"evaluations": 20_000}
    runs = formicary.run(job, folder / "engineering", 0, report=False)
    print(runs.pivot_table("success", "function", "algorithm", "sum").to_string())
    print(runs.pivot_table("evaluations", "function", "algorithm", "median").to_string())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", choices=["bbob", "engineering"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--methods", nargs="*")
    parser.add_argument("--dimensions", nargs="+", type=int, default=[2, 5, 10, 20])
    parser.add_argument("--budgets", nargs="+", type=int, default=[100, 1000], help="times D")
    parser.add_argument("--seeds", nargs="+", type=int, default=list(range(100, 105)))
    given = parser.parse_args()
    if given.suite == "engineering":
        engineering(given.folder, given.methods or ["auto", "de", SCIPY_DE], given.seeds)
        return
    methods = ["auto", *RIVALS] if given.methods is None else given.methods
    run_bbob(given.folder, methods, given.dimensions, given.budgets, given.seeds)
    show_bbob(given.folder)


if __name__ == "__main__":
    main()
