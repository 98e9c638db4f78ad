"""What `formicary list` prints."""

import inspect
import textwrap
import tomllib
from collections.abc import Callable, Iterable, Iterator

from ...algorithms import ALGORITHMS
from ...functions import CATALOGUE, SUITES, Benchmark
from ..grid.load import load_grid
from ..grid.parameters import REQUIRED, parameters_of, shown
from ..grid.scenarios import SCENARIOS
from ..job.job_file import bundled_jobs
from ..job.names import ALGORITHM_GROUP, FUNCTION_GROUP, find, installed, unknown

Rows = Iterable[tuple[str, str]]


def listing(what: str | None) -> str:
    if what is None:
        return "\n\n".join(_section(name, rows()) for name, rows in SECTIONS.items())
    if name := find(what, SECTIONS):
        return _section(name, SECTIONS[name]())
    methods = [*ALGORITHMS, *installed(ALGORITHM_GROUP)]
    if ":" not in what and not find(what, methods):
        raise unknown("list or method", what, [*SECTIONS, *methods])
    method = load_grid({"algorithms": what, "functions": "sphere"}).methods[0]
    subject = method.code.load() if method.code else ALGORITHMS[method.name]
    return _section(f"{method.name}: {_summary(subject)}", _parameters(subject))


def _section(title: str, rows: Rows) -> str:
    rows = list(rows)
    width = max((len(name) for name, _ in rows), default=0) + 4
    lines = [
        textwrap.fill(
            text or "-", 80, initial_indent=f"  {name}".ljust(width), subsequent_indent=" " * width
        )
        for name, text in rows
    ]
    return "\n".join([textwrap.fill(title, 80), *lines])


def _summary(subject: object) -> str:
    return (inspect.getdoc(subject) or "").partition("\n")[0]


def _parameters(subject: object) -> Iterator[tuple[str, str]]:
    for name, spec in parameters_of(subject).items():
        unset = spec.default is None or spec.default is REQUIRED
        choices = f" ({', '.join(map(str, spec.choices))})" if spec.choices else ""
        yield name if unset else f"{name} = {shown(spec.default)}", spec.doc + choices


def _algorithms() -> Rows:
    return [
        *((name, _summary(kind)) for name, kind in ALGORITHMS.items()),
        *installed(ALGORITHM_GROUP).items(),
    ]


def _functions() -> Rows:
    return [
        *((name, _traits(item)) for name, item in CATALOGUE.items()),
        *installed(FUNCTION_GROUP).items(),
    ]


def _traits(benchmark: Benchmark) -> str:
    sides = benchmark.box if isinstance(benchmark.box[0], tuple) else (benchmark.box,)
    box = " x ".join("[{:g}, {:g}]".format(*side) for side in sides)
    size = f"{benchmark.dimension}-D" if benchmark.dimension else "any D"
    known = isinstance(benchmark.optimum, int | float)
    best = (
        f"{'maximum' if benchmark.maximize else 'minimum'} {benchmark.optimum:.7g}" if known else ""
    )
    return f"{size:6} {box:20} {best}"


SECTIONS: dict[str, Callable[[], Rows]] = {
    "algorithms": _algorithms,
    "functions": _functions,
    "suites": lambda: (
        (name, f"{len(s)} functions: {s[0]} ... {s[-1]}") for name, s in SUITES.items()
    ),
    "scenarios": lambda: ((name, scenario.description) for name, scenario in SCENARIOS.items()),
    "jobs": lambda: (
        (name, tomllib.loads(path.read_text(encoding="utf-8"))["description"])
        for name, path in bundled_jobs().items()
    ),
}
