"""A problem file with overrides: its named cases, its grids of values, and its resolution."""

import itertools
import re
import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import yaml

from .errors import ToolError, require_known
from .grid import AXES

_CASE = re.compile(r"^#\s*case\s+(\S+):[ \t]+(.*=.*)$", re.MULTILINE)


def read_yaml(path: Path) -> dict[str, Any]:
    """The map that a YAML file holds."""
    try:
        content = yaml.safe_load(path.read_bytes())
    except OSError as error:
        raise ToolError(f"cannot read {path}: {error.strerror}") from error
    except (yaml.YAMLError, ValueError) as error:
        raise ToolError(f"{path} is not valid YAML: {error}") from error
    if not isinstance(content, dict):
        raise ToolError(f"{path} is not a problem file: it holds no keys")
    return content


def split_override(word: str) -> tuple[str, str]:
    """The key and the value of key.path=value."""
    key, equals, value = word.partition("=")
    if not equals or not key or key.startswith("-"):
        raise ToolError(f"'{word}' is not an override; write key.path=value")
    if key in ("output.directory", "output.overwrite"):
        raise ToolError(f"the tools set {key} themselves; use --output and --force")
    return key, value


def split_values(text: str) -> list[str]:
    """Splits at the commas that stand outside brackets and quotes."""
    values, depth = [""], 0
    for token in re.findall(r"""(?:"(?:\\.|[^"\\])*"|(?<!\w)'[^']*'|.)""", text, re.DOTALL):
        depth += (token in ("(", "[", "{")) - (token in (")", "]", "}"))
        if token == "," and depth == 0:
            values.append("")
        else:
            values[-1] += token
    values = [value.strip() for value in values]
    if "" in values:
        raise ToolError(f"'{text}' has an empty value")
    if len(set(values)) < len(values):
        raise ToolError(f"'{text}' has a value twice")
    return values


@dataclass(frozen=True)
class Problem:
    """A problem file and the overrides that follow it on the solver's command line."""

    path: Path
    overrides: tuple[str, ...] = ()

    def set(self, *overrides: str) -> "Problem":
        """This problem with further overrides."""
        return replace(self, overrides=self.overrides + overrides)

    def settings(self) -> dict[str, Any]:
        """The file's content with the overrides applied."""
        content = read_yaml(self.path)
        for word in self.overrides:
            key, text = split_override(word)
            try:
                value = yaml.safe_load(text)
            except (yaml.YAMLError, ValueError) as error:
                raise ToolError(f"the value in '{word}' is not valid YAML") from error
            *parents, last = key.split(".")
            node = content
            for parent in parents:
                # A copy, since a YAML alias may share the map with another key.
                node[parent] = dict(node[parent]) if isinstance(node.get(parent), dict) else {}
                node = node[parent]
            node[last] = value
            if value is None:
                del node[last]
        return content

    def get(self, key: str, default: Any = None) -> Any:
        """The value under key.path."""
        node: Any = self.settings()
        for part in key.split("."):
            if not isinstance(node, dict) or part not in node:
                return default
            node = node[part]
        return node

    def number(self, key: str, default: float | None = None) -> float:
        """The value under key.path, which must be a plain number."""
        value = self.get(key, default)
        try:
            return float(value)
        except (TypeError, ValueError):
            raise ToolError(f"{key} must be a plain number here, not '{value}'") from None

    def cases(self) -> dict[str, list[str]]:
        """The overrides of each comment line '# case NAME: key=value ...' of the file."""
        read_yaml(self.path)
        lines = _CASE.findall(self.path.read_text(encoding="utf-8", errors="replace"))
        try:
            return {name: shlex.split(words) for name, words in lines}
        except ValueError as error:
            raise ToolError(f"{self.path}: a '# case' line cannot be read: {error}") from error

    def case(self, name: str) -> "Problem":
        """This problem with a named case selected."""
        cases = self.cases()
        return self.set(*cases[require_known("case", name, cases)])

    def with_steps(self, steps: int) -> "Problem":
        """This problem with its span of time cut into equal steps."""
        span = f"({self.get('time.end')}) - ({self.get('time.start', 0)})"
        return self.set(f"time.step=({span})/{steps}")

    def with_cells(self, cells: int) -> "Problem":
        """This problem with `cells` along its first axis, and the others in proportion.

        Where an axis takes its count from a parameter, that parameter is set instead, so that all
        formulas follow. A fixed step that is a plain number shrinks with the cells.
        """
        axes = {f"grid.{axis}": self.get(f"grid.{axis}") for axis in AXES}
        pieces = {key: axis.get("patches", [axis]) for key, axis in axes.items()
                  if isinstance(axis, dict)}
        counts = {key: [piece.get("cells") for piece in axis] for key, axis in pieces.items()}
        every = list(itertools.chain(*counts.values()))
        named = [count for count in every if count in list(self.get("parameters", {}))]
        if named:
            key = f"parameters.{named[0]}"
            factor, overrides = cells / self.number(key), [f"{key}={cells}"]
        elif every and all(isinstance(count, int) and count > 0 for count in every):
            factor, overrides = cells / sum(next(iter(counts.values()))), []
        else:
            raise ToolError(f"{self.path}: cannot change the resolution; give the grid's cells as "
                            "whole numbers, or one of them as the name of a parameter")
        for key, axis in pieces.items():
            for piece in axis:
                if isinstance(piece.get("cells"), int) and piece["cells"] > 1:
                    piece["cells"] = max(round(piece["cells"] * factor), 1)
            if "patches" in axes[key]:
                text = yaml.safe_dump(axis, default_flow_style=True, width=1 << 30).strip()
                overrides.append(f"{key}.patches={text}")
            elif isinstance(axis[0].get("cells"), int):
                overrides.append(f"{key}.cells={axis[0]['cells']}")
        if re.fullmatch(r"[\d.eE+-]+", str(self.get("time.step"))):
            overrides.append(f"time.step={self.number('time.step') / factor!r}")
        return self.set(*overrides)


def variants(problem: Problem, words: Iterable[str],
             cases: Sequence[str] = ()) -> list[tuple[dict[str, str], Problem]]:
    """Every combination of cases and key=a,b,c values, each with the choices that tell it apart."""
    options: dict[str, list[str]] = {}
    for key, text in map(split_override, words):
        if key in options:
            raise ToolError(f"{key} is given twice; list its values once, as {key}=a,b")
        options[key] = split_values(text)
    found = []
    for case in cases or [""]:
        for values in itertools.product(*options.values()):
            chosen = dict(zip(options, values))
            choices = {key: value for key, value in chosen.items() if len(options[key]) > 1}
            base = problem.case(case) if case else problem
            found.append(({"case": case, **choices} if case else choices,
                          base.set(*(f"{key}={value}" for key, value in chosen.items()))))
    return found


def describe(choices: dict[str, str]) -> str:
    """A short label: the last part of each key, unless two keys end alike."""
    ends = [key.rsplit(".", 1)[-1] for key in choices]
    return ", ".join(f"{end if ends.count(end) == 1 else key}={value}"
                     for end, (key, value) in zip(ends, choices.items()))
