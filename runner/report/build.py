"""Writes a folder's report/."""

from collections.abc import Callable, Sequence

from ..analysis.analysis import Analysis
from ..analysis.experiment import Experiment
from ..errors import choose
from ..store.folder import ResultFolder
from . import freshness
from .formats import latex
from .formats.plain import to_csv, to_markdown
from .formats.terminal import summary_text
from .tables.registry import all_tables

DEFAULT_PLOTS = 9


def build_report(
    folder: ResultFolder,
    reference: str | None = None,
    plots: int = DEFAULT_PLOTS,
    functions: Sequence[str] = (),
    show: Callable[[str], None] | None = None,
) -> None:
    """`show` gets the terminal's text as soon as the summary is written, before the slow parts."""
    stamp = freshness.stamp(folder)
    analysis = Analysis(Experiment(folder), reference)
    known = list(analysis.experiment.cells["function"].unique())
    functions = [choose("function", name, known) for name in functions]
    tables, written = all_tables(analysis), set()

    def write(name: str, content: str | bytes) -> None:
        folder.write(name, content.encode() if isinstance(content, str) else content, durable=False)
        written.add(name)

    folder.remove(freshness.STAMP)
    for name, table in tables.items():
        write(f"report/tables/{name}.csv", to_csv(table.frame))
    write(freshness.SUMMARY, text := summary_text(analysis))
    if show:
        show(text)
    for name, table in tables.items():
        write(f"report/tables/{name}.md", to_markdown(table))
        write(f"report/tables/{name}.tex", latex.to_latex(table))
    write("report/tables/all.tex", latex.document(tables))

    from .page import page
    from .plots.selection import make_plots

    drawn = make_plots(analysis, plots, functions) if plots and len(analysis.summary) else []
    for plot in drawn:
        write(f"report/plots/{plot.name}.svg", plot.svg)
        write(f"report/plots/{plot.name}.pdf", plot.pdf)
    write(freshness.PAGE, page(analysis, tables, drawn))

    # Remove the files that only an earlier report had, or a reader would take them as current.
    for subfolder, endings in (("tables", (".csv", ".md", ".tex")), ("plots", (".svg", ".pdf"))):
        for name in folder.names(f"report/{subfolder}"):
            if name.endswith(endings) and f"report/{subfolder}/{name}" not in written:
                folder.remove(f"report/{subfolder}/{name}")
    write(freshness.STAMP, stamp)
