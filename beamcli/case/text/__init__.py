"""Bytes to a tree that knows its lines; spelling; `--set`."""
