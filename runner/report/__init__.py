"""Tables to terminal, CSV, Markdown, LaTeX, plots and HTML."""
