"""The suites of the CEC contests, and the reader of their data files."""
