"""The error that the tools raise for bad input."""

import difflib
from collections.abc import Iterable


class ToolError(Exception):
    """Input that the tools cannot use; the message names the cause."""


def require_known(kind: str, name: str, known: Iterable[str]) -> str:
    """Returns `name` if it is among `known`; else the error offers the nearest and lists all."""
    names = list(known)
    if name in names:
        return name
    nearest = difflib.get_close_matches(name, names, n=1)
    hint = f"; did you mean '{nearest[0]}'?" if nearest else ""
    raise ToolError(f"unknown {kind} '{name}' (known: {', '.join(names) or 'none'}){hint}")
