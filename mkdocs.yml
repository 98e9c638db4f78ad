# `make docs` builds the manual into site/.
site_name: Formicary
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from another host
exclude_docs: "*.py"
hooks: [docs/site_links.py]
markdown_extensions: [pymdownx.superfences]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            # The signatures hold the types.
            docstring_options: { warn_missing_types: false }
            show_root_heading: true
            show_source: false
            heading_level: 3
