"""The one place that says which of two runs, or of two cells, is better. Lower is better."""

import numpy as np
import pandas as pd

from ..job import target
from .experiment import Experiment
from .statistics import Array


def signed_values(experiment: Experiment) -> pd.Series:
    """Each run's best value, with lower as better, and no finite value as the worst."""
    maximized = experiment.cells["maximize"].to_numpy()[experiment.runs["cell"]]
    return (experiment.runs["best_f"] * np.where(maximized, -1, 1)).fillna(np.inf)


def tolerances(experiment: Experiment) -> pd.Series:
    """The error at which each run succeeds; NaN where the optimum is unknown."""
    cells, runs = experiment.cells, experiment.runs
    own = cells[["target", "relative_target"]].to_numpy(dtype=float)[runs["cell"]]
    return pd.Series(target.tolerance(own[:, 0], own[:, 1], runs["optimum"]))


def final_errors(experiment: Experiment) -> pd.Series:
    """Each run's error, or its value if no optimum is known. Errors under the target are tied."""
    errors = experiment.runs["error"].clip(lower=tolerances(experiment))
    return errors.fillna(signed_values(experiment))


def mean_errors(experiment: Experiment) -> pd.Series:
    """Each cell's mean error, or mean value if no optimum is known. Means under the target tie."""
    cell = experiment.runs["cell"]
    errors = experiment.runs["error"].fillna(signed_values(experiment)).groupby(cell)
    mean = errors.mean().mask(errors.max() == np.inf, np.inf)
    return mean.clip(lower=tolerances(experiment).groupby(cell).first())


def scores(experiment: Experiment) -> pd.Series:
    """One number that orders runs: those at the target by their evaluations, then the rest."""
    runs = experiment.runs
    return final_errors(experiment).mask(runs["success"], -1 / runs["evaluations_to_target"])


def by_cell(values: pd.Series | pd.DataFrame, experiment: Experiment) -> dict[int, Array]:
    """The values of each cell's runs, for the cells that have any."""
    sizes = experiment.cells["runs"][experiment.cells["runs"] > 0]
    pieces = np.split(values.to_numpy(dtype=float), sizes.cumsum().to_numpy())
    return dict(zip(sizes.index, pieces, strict=False))


def ranks_on_problems(score: pd.Series, experiment: Experiment) -> pd.Series:
    """Each cell's rank on its problem, by the median score of its runs.

    Equal medians go by the share of runs with no finite score, then by the mean of the others.
    All three come from the cell's own runs, so a third method cannot reverse two others.
    """
    cell, finite = experiment.runs["cell"], np.isfinite(score)
    keys = pd.DataFrame(
        {
            "median": score.groupby(cell).median().fillna(np.inf),
            "not_finite": (~finite).groupby(cell).mean(),
            # Sorted first, so that the same scores in another order have the very same mean.
            "mean": score.where(finite).sort_values().groupby(cell).mean().fillna(np.inf),
        }
    )
    place = keys.groupby(list(keys)).ngroup()
    return place.groupby(experiment.cells["problem"][keys.index]).rank()
