"""The tables of significance tests: on each problem, and across problems."""

from collections.abc import Iterator
from math import isnan

from ...analysis.across import BETTER
from ...analysis.analysis import Analysis
from ...analysis.comparison import BEST, TIED, UNTESTED
from ...analysis.settings import HOLM, Settings
from .comparison import objections_note
from .numbers import count, fixed, scientific
from .table import NEAR, STRONG, Column, Table, listing

METHOD, FUNCTION = Column("algorithm", "method"), Column("function", "function")
A12, OUTCOME = Column("a12", "A12", fixed), Column("outcome", "outcome")
INFEASIBLE = Column("infeasible_runs", "infeasible runs")
ORDER = "Runs that reach the target rank first, by their evaluations; the rest by their error."
A12_NOTE = "A12 is the chance that one of the method's runs beats one of {}; ties count half."
ONCE = "A function counts once, in however many dimensions and scenarios it ran."


def p_column(settings: Settings, in_words: bool = False) -> Column:
    """The p-value that decides. `in_words` says why there is none."""

    def show(p: float) -> str:
        return UNTESTED if in_words and isnan(p) else scientific(p)

    return Column(settings.p_column, "p (Holm)" if settings.correction == HOLM else "p", show)


def statistics_tables(analysis: Analysis) -> Iterator[Table]:
    if analysis.comparison.cells["algorithm"].nunique() > 1:
        yield from _on_each_problem(analysis)
        yield from _ranks(analysis)
        yield from _across_against_reference(analysis)


def _on_each_problem(analysis: Analysis) -> Iterator[Table]:
    comparison, settings = analysis.comparison, analysis.settings
    extra = [INFEASIBLE] if analysis.summary[INFEASIBLE.key].any() else []
    counts = analysis.summary[[column.key for column in extra]]
    rank, standing = Column("rank", "rank", count), Column("standing", "standing")
    p, objections = p_column(settings), objections_note(analysis)
    yield listing(
        "standings",
        "Each method against the best, problem by problem",
        f"{ORDER} Methods rank by their median run. Bold: the best. Underlined: not significantly "
        f"worse (rank-sum test, {settings.describe('all pairs of methods')}). "
        + A12_NOTE.format("the best's")
        + objections,
        comparison.standings.join(counts),
        [FUNCTION, METHOD, rank, A12, p, standing, *extra],
        2,
        ("standing", {BEST: STRONG, TIED: NEAR}),
    )
    test = f"(rank-sum test, {settings.describe('the methods on a problem')}). {ORDER}"
    yield listing(
        "against_reference",
        f"Each method against {comparison.reference}, problem by problem",
        f"Bold: significantly better than the reference {test} "
        + A12_NOTE.format("the reference's")
        + objections,
        comparison.against_reference.join(counts),
        [FUNCTION, METHOD, A12, p, OUTCOME, *extra],
        2,
        ("outcome", {"win": STRONG}),
    )
    outcomes = ["wins", "ties", "losses"]
    outcomes += [name for name in ("too_few_seeds", "not_compared") if comparison.wins[name].any()]
    yield listing(
        "wins",
        f"Wins, ties and losses against {comparison.reference}",
        "Problems on which the method is significantly better, not different, or worse "
        f"{test}{objections}",
        comparison.wins,
        [METHOD, *(Column(name, name.replace("_", " ")) for name in outcomes)],
        1,
    )


def _ranks(analysis: Analysis) -> Iterator[Table]:
    yield listing(
        "ranks",
        "Mean ranks",
        f"Rank 1 is the best. Methods rank by their median run, not by their mean error. {ORDER} "
        "Only problems on which every method has runs are counted. "
        f"{ONCE}{objections_note(analysis)}",
        analysis.comparison.ranks,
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
        f"(Nemenyi, {analysis.settings.level}). {_evidence(analysis)}",
        analysis.comparison.friedman,
        [
            *(Column(name, name) for name in ("dimension", "scenario", "methods")),
            Column("problems", "functions"),
            Column("statistic", "statistic", fixed),
            Column("p", "p", scientific),
            Column("critical_difference", "critical difference", fixed),
            Column("note", "finding"),
        ],
        2,
    )


def _across_against_reference(analysis: Analysis) -> Iterator[Table]:
    across, settings = analysis.comparison.across, analysis.settings
    verdict = [Column("p", "p", scientific), p_column(settings), OUTCOME]
    if settings.correction != HOLM:
        del verdict[1]
    bold = f"Bold: significantly better than the reference ({settings.describe('the methods')})."
    sums = [Column("r_plus", "R+", _rank_sum), Column("r_minus", "R\N{MINUS SIGN}", _rank_sum)]
    yield listing(
        "signed_rank",
        f"Wilcoxon's signed-rank test against {settings.reference}, across problems",
        "Functions are ranked by the size of the difference in mean error; those with none are "
        "left out. R+ sums the ranks where the method is better than the reference, and "
        f"R\N{MINUS SIGN} where it is worse. {bold} {_evidence(analysis)}",
        across.signed_rank,
        [METHOD, Column("functions", "functions"), *sums, *verdict],
        1,
        ("outcome", {BETTER: STRONG}),
    )
    ranks = [Column("mean_rank", "mean rank", fixed), Column("reference_rank", "reference", fixed)]
    yield listing(
        "post_hoc",
        f"Post-hoc test of mean ranks against {settings.reference}",
        "z is positive where the method ranks ahead of the reference. A difference counts only if "
        f"Friedman's test shows one. {bold} {_evidence(analysis)}",
        across.post_hoc,
        [METHOD, *ranks, Column("z", "z", fixed), *verdict],
        1,
        ("outcome", {BETTER: STRONG}),
    )


def _rank_sum(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")


def _evidence(analysis: Analysis) -> str:
    shared = " The problems share their seeds, so the p-values may be too small."
    return ONCE + shared * analysis.shares_seeds + objections_note(analysis)
