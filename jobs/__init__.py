"""Bundled job files, published figures and cluster templates. Data only."""
