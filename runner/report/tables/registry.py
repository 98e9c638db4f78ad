"""Every table of the report: its name, its title, how to read it and its columns."""

from collections.abc import Iterator
from math import isnan

from ...analysis import bias
from ...analysis.analysis import Analysis
from ...analysis.comparison import BEST, TIED, UNTESTED
from .comparison import comparison_tables
from .numbers import count, factor, fixed, percent, precise, scientific
from .published import published_tables
from .table import ALARM, NEAR, STRONG, Column, Table, listing


def _p(value: float) -> str:
    return UNTESTED if isnan(value) else scientific(value)


METHOD, FUNCTION = Column("algorithm", "method"), Column("function", "function")
SCENARIO = Column("scenario", "scenario")
TEST = [Column("a12", "A12", fixed), Column("p_holm", "p (Holm)", _p)]


def all_tables(analysis: Analysis) -> dict[str, Table]:
    """The tables by name: the summary, and every other table that has rows."""
    tables = [_summary(analysis)]
    if len(analysis.summary):
        tables += [*comparison_tables(analysis), *_statistics(analysis), *_robustness(analysis)]
    if len(analysis.published):
        tables += published_tables(analysis)
    return {table.name: table for table in tables if len(table.frame) or table.name == "summary"}


def _summary(analysis: Analysis) -> Table:
    spread = ("best", "median", "mean", "worst", "std")
    summary = analysis.summary
    columns = [FUNCTION, METHOD, Column("runs", "runs"), Column("success_rate", "success", percent)]
    columns += [Column(f"{name}_error", f"{name} error", scientific) for name in spread]
    columns += [
        Column("median_evaluations_to_target", "evaluations to target", count),
        Column("median_iterations_to_target", "iterations to target", count),
        Column("ert", "ERT", count),
    ]
    if summary["median_error"].isna().any():
        columns += [Column(f"{name}_value", f"{name} value", precise) for name in spread]
    note = "Evaluations and iterations to the target are medians over the runs that reach it."
    return listing("summary", "Every cell", note, summary, columns, 2)


def _statistics(analysis: Analysis) -> Iterator[Table]:
    comparison = analysis.comparison
    if comparison.cells["algorithm"].nunique() < 2:
        return
    a12 = "A12 is the chance that one of the method's runs beats one of {}; ties count half."
    yield listing(
        "standings",
        "Each method against the best, problem by problem",
        a12.format("the best's"),
        comparison.standings,
        [
            FUNCTION,
            METHOD,
            Column("rank", "rank", count),
            *TEST[:1],
            Column("p_holm", "p (Holm)", scientific),
            Column("standing", "standing"),
        ],
        2,
        ("standing", {BEST: STRONG, TIED: NEAR}),
    )
    yield listing(
        "against_reference",
        f"Each method against {comparison.reference}, problem by problem",
        a12.format("the reference's"),
        comparison.against_reference,
        [FUNCTION, METHOD, *TEST, Column("outcome", "outcome")],
        2,
        ("outcome", {"win": STRONG}),
    )
    outcomes = ["wins", "ties", "losses"] + ["too_few_seeds"] * bool(
        comparison.wins["too_few_seeds"].any()
    )
    yield listing(
        "wins",
        f"Wins, ties and losses against {comparison.reference}",
        "Problems on which the method is significantly better, not different, or worse.",
        comparison.wins,
        [METHOD, *(Column(name, name.replace("_", " ")) for name in outcomes)],
        1,
    )
    yield listing(
        "ranks",
        "Mean ranks",
        "Rank 1 is the best. Only problems on which every method has runs are counted.",
        comparison.ranks,
        [
            METHOD,
            Column("mean_rank", "mean rank", fixed),
            Column("best_or_tied", "best, or tied with it"),
            Column("problems", "of problems"),
        ],
        1,
    )
    yield listing(
        "friedman",
        "Friedman's test across problems",
        "Mean ranks that differ by more than the critical difference differ significantly "
        "(Nemenyi, 5%). One function in several settings counts as several problems, although "
        "they are not independent.",
        comparison.friedman,
        [
            *(Column(name, name) for name in ("dimension", "scenario", "methods", "problems")),
            Column("statistic", "statistic", fixed),
            Column("p", "p", scientific),
            Column("critical_difference", "critical difference", fixed),
            Column("note", "finding"),
        ],
        2,
    )


def _robustness(analysis: Analysis) -> Iterator[Table]:
    rule = (
        "A problem is flagged when the loss is significant (rank-sum test, Holm's correction, 5%) "
        f"and large: a median error {bias.LARGE_ERROR_FACTOR:g} times greater, or "
        f"{bias.LARGE_EVALUATION_FACTOR:g} times the evaluations to the target. "
        "Errors under the target count as the target."
    )
    yield listing(
        "bias",
        "Who gets worse when the optimum moves",
        f"A biased method owes its results to where the test functions keep their optimum. {rule}",
        analysis.bias,
        [
            METHOD,
            SCENARIO,
            Column("verdict", "verdict"),
            Column("flagged", "flagged"),
            Column("problems", "of problems"),
            Column("typical_error_factor", "error, typically", factor),
            Column("worst_error_factor", "at worst", factor),
            Column("worst_problem", "on"),
        ],
        3,
        ("verdict", {bias.BIASED: ALARM, bias.ROTATION_HURTS: STRONG}),
    )
    yield listing(
        "bias_by_problem",
        "The loss when the optimum moves, problem by problem",
        rule,
        analysis.bias_by_problem,
        [
            METHOD,
            FUNCTION,
            Column("standard_error", "median error, standard", scientific),
            Column("moved_error", "moved", scientific),
            Column("error_factor", "error", factor),
            Column("evaluation_factor", "evaluations", factor),
            TEST[1],
            Column("flagged", "flagged", lambda flagged: "yes" if flagged else "no"),
        ],
        2,
        ("flagged", {True: ALARM}),
    )
    yield listing(
        "outside",
        "Who finds the optimum when the start box misses it",
        "A problem is solved when at least half of its runs reach the target.",
        analysis.outside,
        [
            SCENARIO,
            METHOD,
            Column("success_rate", "runs that find it", percent),
            Column("problems_solved", "solved"),
            Column("problems", "of problems"),
            Column("median_error", "median error", scientific),
        ],
        2,
    )
