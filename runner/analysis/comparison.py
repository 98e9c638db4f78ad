"""Methods against each other: on each problem, against a reference, and across problems."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..errors import choose
from ..job import target
from . import statistics
from .cells import PROBLEM
from .experiment import Experiment
from .statistics import ALPHA, FRIEDMAN_METHODS, FRIEDMAN_PROBLEMS
from .summary import signed_values

BEST, TIED, WORSE, UNTESTED, ALONE = "best", "tied", "worse", "too few seeds", "alone"
ALL = "all"


class Comparison:
    """The ranks and significance tests of an experiment's methods.

    It guarantees that:

    - every test orders runs the same way: first those that reached the target, by the evaluations
      they needed; then the others, by their error, or by their value if no optimum is known;
    - runs are compared only within one problem, and cells without runs are left out;
    - "worse", "win" and "loss" need a rank-sum test that is significant after Holm's correction
      for the other tests on that problem;
    - where no outcome could be significant, the result is "too few seeds", never a tie.

    `reference` is the method that wins and losses are counted against; by default, the first.
    """

    def __init__(self, experiment: Experiment, reference: str | None = None) -> None:
        self.experiment = experiment
        methods, runs = experiment.methods, experiment.runs
        self.reference = methods[0] if reference is None else choose("method", reference, methods)
        self.cells = experiment.cells[experiment.cells["runs"] > 0]
        # One number that orders runs: those at the target by their evaluations, then the rest.
        missed = runs["error"].fillna(signed_values(experiment))
        self.score = missed.mask(runs["success"], -1 / runs["evaluations_to_target"])
        ends = self.cells["runs"].cumsum().to_numpy()
        self.samples = dict(
            zip(self.cells.index, np.split(self.score.to_numpy(), ends), strict=False)
        )

    @cached_property
    def standings(self) -> pd.DataFrame:
        """Each cell's rank on its problem, and how it fares against the best there."""
        cell = self.experiment.runs["cell"]
        pooled = self.score.groupby(self.experiment.cells["problem"].to_numpy()[cell]).rank()
        table = self.cells[["algorithm", *PROBLEM]].copy()
        by_problem = pooled.groupby(cell).mean().groupby(self.cells["problem"])
        table["rank"] = by_problem.rank()
        table = table.join(self._tests(self.cells["problem"].map(by_problem.idxmin())))
        first = by_problem.rank(method="min") == 1
        table["standing"] = np.select(
            [
                by_problem.transform("size") == 1,
                first,
                table["p_holm"].isna(),
                table["p_holm"] < ALPHA,
            ],
            [ALONE, BEST, UNTESTED, WORSE],
            TIED,
        )
        return table

    @cached_property
    def tolerance(self) -> pd.Series:
        """The error at which each cell's runs succeed."""
        optimum = self.experiment.runs.groupby("cell")["optimum"].first()
        return target.tolerance(self.cells["target"], self.cells["relative_target"], optimum)

    def marks(self, loss: pd.Series) -> pd.Series:
        """BEST for each problem's least `loss`, TIED for what is not significantly worse.

        Equal losses go by rank. A loss that is not finite gets no mark.
        """
        standings, problem = self.standings, self.cells["problem"]
        table = pd.DataFrame({"problem": problem, "loss": loss, "rank": standings["rank"]})
        table = table[np.isfinite(loss) & (standings["standing"] != ALONE)]
        least = table.sort_values(["loss", "rank"], kind="stable").drop_duplicates("problem")
        leader = problem.map(pd.Series(least.index, index=least["problem"]))
        # The cell with the least loss usually also ranks best. Then `standings` has its tests.
        tested = leader.map(standings["p_holm"].isna() & (standings["standing"] == BEST)).eq(True)
        tests = pd.concat([standings.loc[tested, ["a12", "p_holm"]], self._tests(leader[~tested])])
        tests = tests.reindex(table.index)
        close = (tests["p_holm"] >= ALPHA) | (tests["p_holm"].notna() & (tests["a12"] > 0.5))
        level = table.eq(table.loc[leader[table.index]].set_axis(table.index)).all(axis=1)
        return pd.Series(np.select([level, close], [BEST, TIED], ""), index=table.index)

    @cached_property
    def against_reference(self) -> pd.DataFrame:
        own = self.cells[self.cells["algorithm"] == self.reference]
        tests = self._tests(self.cells["problem"].map(pd.Series(own.index, index=own["problem"])))
        table = self.cells.loc[tests.index, ["algorithm", *PROBLEM]].assign(
            reference=self.reference
        )
        outcome = np.select(
            [tests["p_holm"].isna(), tests["p_holm"] >= ALPHA, tests["a12"] > 0.5],
            [UNTESTED, "tie", "win"],
            "loss",
        )
        return table.join(tests).assign(outcome=outcome)

    @cached_property
    def wins(self) -> pd.DataFrame:
        """Win, tie and loss of each method against the reference."""
        tests = self.against_reference
        names = {"win": "wins", "tie": "ties", "loss": "losses", UNTESTED: "too_few_seeds"}
        counts = pd.DataFrame({name: tests["outcome"] == key for key, name in names.items()})
        table = counts.groupby(tests["algorithm"], sort=False).sum().reset_index()
        table.insert(1, "reference", self.reference)
        return table

    @cached_property
    def ranks(self) -> pd.DataFrame:
        """Mean ranks, over the problems on which every method has runs."""
        rows = []
        for (dimension, scenario), part in self._complete_groups.items():
            grouped = part.assign(top=part["standing"].isin((BEST, TIED))).groupby(
                "algorithm", sort=False
            )
            table = pd.DataFrame(
                {
                    "mean_rank": grouped["rank"].mean(),
                    "best_or_tied": grouped["top"].sum(),
                    "problems": grouped.size(),
                }
            )
            table = table.sort_values("mean_rank", kind="stable").reset_index()
            rows += [[dimension, scenario, *row] for row in table.itertuples(index=False)]
        columns = ["dimension", "scenario", "algorithm", "mean_rank", "best_or_tied", "problems"]
        return pd.DataFrame(rows, columns=columns)

    @cached_property
    def friedman(self) -> pd.DataFrame:
        rows = []
        for group, part in self._complete_groups.items():
            methods = part["algorithm"].nunique()
            ranks = part["rank"].to_numpy().reshape(-1, methods)
            figures: tuple[Any, ...] = (np.nan,) * 3
            if methods < FRIEDMAN_METHODS:
                note = f"too few methods: the test needs {FRIEDMAN_METHODS}"
            elif len(ranks) < FRIEDMAN_PROBLEMS:
                note = f"too few problems: the test needs {FRIEDMAN_PROBLEMS}"
            else:
                figures = (
                    *statistics.friedman(ranks),
                    statistics.critical_difference(methods, len(ranks)),
                )
                note = "the methods differ" if figures[1] < ALPHA else "no difference is shown"
            rows.append([*group, methods, len(ranks), *figures, note])
        columns = ["dimension", "scenario", "methods", "problems", "statistic", "p"]
        return pd.DataFrame(rows, columns=[*columns, "critical_difference", "note"])

    @cached_property
    def _complete_groups(self) -> dict[tuple[Any, Any], pd.DataFrame]:
        methods = self.cells["algorithm"].nunique()
        table = self.standings[self.cells.groupby("problem")["runs"].transform("size") == methods]
        if methods < 2 or table.empty:
            return {}
        groups: dict[Any, pd.DataFrame] = dict(
            iter(table.groupby(["dimension", "scenario"], sort=False))
        )
        return {(ALL, ALL): table} | (groups if len(groups) > 1 else {})

    def _tests(self, rival: pd.Series) -> pd.DataFrame:
        """Each cell against its `rival` cell, with Holm's correction within each problem."""
        rival = rival[rival.notna() & (rival != rival.index)].astype(int)
        tests = statistics.rank_sums([(self.samples[a], self.samples[b]) for a, b in rival.items()])
        p_holm = statistics.corrected(tests, self.cells.loc[rival.index, "problem"].to_numpy())
        p = np.where(np.isnan(p_holm), np.nan, tests.p)
        return pd.DataFrame({"a12": tests.a12, "p": p, "p_holm": p_holm}, index=rival.index)
