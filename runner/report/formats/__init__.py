"""Writes tables and runs as CSV, Markdown, LaTeX, terminal text and the files of other tools."""
