"""Commented cases to begin with."""

from importlib.resources import files

KINDS = ("beam", "frame", "dynamic")


def text(kind: str) -> str:
    return (files(__package__) / f"{kind}.yaml").read_text(encoding="utf-8")
