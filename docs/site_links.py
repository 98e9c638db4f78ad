"""A MkDocs hook for links that leave docs/, such as ../examples/heat_sink.toml.

They work in a clone, but lead out of the site. So a linked file is copied into the site as plain
text, and a link to a folder becomes its label. MkDocs reports a link that leads nowhere.
"""

import re
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parent.parent
OUTWARD_LINK = re.compile(r"\[([^\]]+)\]\(\.\./([^)#]+)[^)]*\)")


def name_in_site(path: str) -> str:
    # A browser shows a .txt file, where it would download a .py or .toml file.
    return f"source/{path}" if path.endswith(".ipynb") else f"source/{path}.txt"


def on_files(files: Files, config: MkDocsConfig) -> Files:
    pages = files.documentation_pages()
    linked = {path for page in pages for _, path in OUTWARD_LINK.findall(page.content_string)}
    for path in sorted(linked):
        if (ROOT / path).is_file():
            files.append(File.generated(config, name_in_site(path), abs_src_path=str(ROOT / path)))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    def within_site(link: re.Match[str]) -> str:
        label, path = link.groups()
        return label if (ROOT / path).is_dir() else f"[{label}]({name_in_site(path)})"

    return OUTWARD_LINK.sub(within_site, markdown)
