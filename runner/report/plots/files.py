"""Saves figures as SVG and PDF. The files hold no date, so the same runs give the same files."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import matplotlib
from fontTools import subset
from fontTools.ttLib import TTFont
from matplotlib.figure import Figure
from matplotlib.text import Text

COMMON = frozenset(map(chr, range(32, 127))) | frozenset("\n−⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@contextmanager
def small_font() -> Iterator[Path]:
    """A copy of the plots' font that has only the common characters.

    Each PDF embeds the letters that it uses. Cutting them out of the whole font takes longer than
    drawing the plot, so most of the cutting is done here, once.
    """
    options = subset.Options(layout_features=["kern"], hinting=False, glyph_names=True)
    options.drop_tables += ["FFTM", "MATH", "GSUB"]
    cutter = subset.Subsetter(options)
    cutter.populate(text="".join(COMMON))
    whole = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        with TTFont(whole, recalcTimestamp=False) as font:
            cutter.subset(font)
            font.save(path := Path(folder, whole.name))
        yield path


def saved(figure: Figure, font: Path) -> tuple[bytes, bytes]:
    """The figure as SVG and as PDF. `font` is from `small_font`."""
    svg, pdf = io.BytesIO(), io.BytesIO()
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)  # with an engine, each `savefig` draws everything twice
    figure.savefig(
        svg, format="svg", metadata={"Date": None, "Creator": None, "Type": None, "Format": None}
    )
    texts = figure.findobj(Text)
    if all(COMMON.issuperset(text.get_text()) for text in texts):
        for text in texts:
            text.get_fontproperties().set_file(font)
    figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return svg.getvalue(), pdf.getvalue()
