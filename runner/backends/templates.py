"""Fills the shell templates in jobs/cluster. Every value is quoted, so that it stays data."""

import shlex

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ..job.job_file import BUNDLED

_TEMPLATES = Environment(
    loader=FileSystemLoader(BUNDLED / "cluster"),
    finalize=lambda value: shlex.quote(str(value)),
    undefined=StrictUndefined,
    keep_trailing_newline=True,
    trim_blocks=True,
)


def render(template: str, **values: object) -> str:
    return _TEMPLATES.get_template(f"{template}.sh.j2").render(values)
