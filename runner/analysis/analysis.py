"""Every table of an experiment, as numbers. Each is computed when first asked for."""

from functools import cached_property

import pandas as pd

from . import bias, verdicts
from .comparison import Comparison
from .experiment import Experiment
from .summary import summarize


class Analysis:
    def __init__(self, experiment: Experiment, reference: str | None = None) -> None:
        self.experiment = experiment
        self.comparison = Comparison(experiment, reference)

    @cached_property
    def summary(self) -> pd.DataFrame:
        return summarize(self.experiment)

    @cached_property
    def bias_by_problem(self) -> pd.DataFrame:
        return bias.bias_by_problem(self.comparison, self.summary)

    @cached_property
    def bias(self) -> pd.DataFrame:
        return bias.bias_by_method(self.bias_by_problem)

    @cached_property
    def outside(self) -> pd.DataFrame:
        return bias.outside(self.comparison, self.summary)

    @cached_property
    def published(self) -> pd.DataFrame:
        return verdicts.verdicts(self.experiment)
