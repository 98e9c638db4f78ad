"""The ant-colony methods: those of the five papers, and the two that they build on."""
