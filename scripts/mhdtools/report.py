"""Writes tables as CSV and figures as PNG, and gathers both in one self-contained HTML page."""

import base64
import csv
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure

Row = Mapping[str, Any]
DPI = 130


def _shown(value: Any) -> str:
    if value is None:
        return ""
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def _csv_cell(value: Any) -> Any:
    """Marks text that a spreadsheet would run as a formula."""
    risky = isinstance(value, str) and re.match(r"\s*[=+@-]", value) \
        and not re.fullmatch(r"[+-][\d.]+([eE][+-]?\d+)?", value)
    return "'" + value if risky else value


def _columns(rows: Sequence[Row]) -> list[str]:
    """Every key of the rows in order, but the long messages last."""
    return sorted(dict.fromkeys(key for row in rows for key in row), key="message".__eq__)


def write_csv(path: Path, rows: Sequence[Row]) -> None:
    """Writes rows at full precision; a missing value is an empty cell."""
    columns = _columns(rows)
    with open(path, "w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_csv_cell, columns))
        writer.writerows([_csv_cell(row.get(key)) for key in columns] for row in rows)


class Report:
    """A page of sections, each with its files in a directory of its own."""

    def __init__(self, directory: Path, title: str, command: str = "", quiet: bool = False) -> None:
        self._root = self.directory = directory
        self._title, self._command, self._quiet = title, command, quiet
        self._blocks: list[dict[str, Any]] = []

    def section(self, name: str, heading: str) -> None:
        """Starts a section, whose files go to the subdirectory `name`."""
        self.directory = self._root / name
        self._blocks.append({"kind": "heading", "text": heading, "name": name})

    def path(self, name: str) -> Path:
        """Where a file of the current section goes."""
        self.directory.mkdir(parents=True, exist_ok=True)
        return self.directory / name

    def text(self, text: str) -> None:
        """Adds a paragraph, and prints it."""
        self._blocks.append({"kind": "text", "text": text})
        self._print(text)

    def table(self, name: str, caption: str, rows: Sequence[Row], show: bool = True) -> None:
        """Adds a table. One that is not to be shown is folded on the page, and is not printed."""
        write_csv(self.path(f"{name}.csv"), rows)
        columns = [key for key in _columns(rows) if any(row.get(key) is not None for row in rows)]
        cells = [[_shown(row.get(key)) for key in columns] for row in rows]
        self._blocks.append({"kind": "table", "text": caption, "columns": columns, "rows": cells,
                             "show": show})
        if show:
            widths = [max(map(len, column)) for column in zip(columns, *cells)]
            self._print("\n".join([caption] + ["  ".join(map(str.ljust, line, widths)).rstrip()
                                               for line in [columns, *cells]]))

    def figure(self, name: str, caption: str, figure: Figure) -> None:
        """Adds a figure."""
        path = self.path(f"{name}.png")
        figure.savefig(path, dpi=DPI)
        self.image(path, caption)

    def image(self, path: Path, caption: str) -> None:
        """Adds a PNG or GIF file that is already written."""
        self._blocks.append({"kind": "image", "text": caption, "type": path.suffix[1:],
                             "data": base64.b64encode(path.read_bytes()).decode()})

    def write(self) -> None:
        """Writes report.html."""
        environment = jinja2.Environment(loader=jinja2.FileSystemLoader(Path(__file__).parent),
                                         autoescape=True, trim_blocks=True, lstrip_blocks=True)
        page = environment.get_template("report.html.j2").render(
            title=self._title, command=self._command, blocks=self._blocks)
        self._root.mkdir(parents=True, exist_ok=True)
        path = self._root / "report.html"
        path.write_text(page, encoding="utf-8", errors="replace")
        self._print(f"The report is {path}")

    def _print(self, text: str) -> None:
        if not self._quiet:
            print("\n" + text, flush=True)
