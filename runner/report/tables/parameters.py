"""The table of swept parameters."""

from ...analysis.analysis import Analysis
from ...analysis.parameters import parameter_ranks
from .numbers import fixed
from .table import STRONG, Column, Table, listing

NOTE = (
    "Rank 1 is the best of all methods. Where other parameters are swept too, the rank is the "
    "mean over their values. Bold: the best rank for the parameter; it is not a test."
)
COLUMNS = [
    Column("algorithm", "algorithm"),
    Column("parameter", "parameter"),
    Column("value", "value"),
    Column("mean_rank", "mean rank", fixed),
    Column("methods", "methods"),
    Column("problems", "problems"),
]


def parameter_tables(analysis: Analysis) -> list[Table]:
    """The `parameters` table, if a parameter is swept."""
    frame = parameter_ranks(analysis.comparison)
    if frame.empty:
        return []
    least = frame.groupby(["algorithm", "parameter"])["mean_rank"].transform("min")
    title = "Mean rank against a swept parameter"
    plain = listing("parameters", title, NOTE, frame, COLUMNS, 3)
    block = next(plain.blocks())
    block.marks.update({(int(row), 3): STRONG for row in frame.index[frame["mean_rank"] == least]})
    return [Table(plain.name, title, NOTE, plain.frame, lambda: iter([block]))]
