"""Reads the output directory of a run."""

import csv
import json
import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from .errors import ToolError, require_known
from .fields import DERIVED, FIELDS, STORED
from .grid import AXES, Array, Grid
from .problem import read_yaml
from .yt_export import to_yt


def _read_hdf5(path: Path, name: str) -> Array:
    try:
        with h5py.File(path, "r") as file:
            return file[name][()]
    except (OSError, KeyError) as error:
        reason = error if path.exists() else "there is no such file"
        raise ToolError(f"cannot read {name} from {path}: {reason}") from error


def _read_columns(path: Path) -> dict[str, Array]:
    try:
        # What follows the last newline is a row that is still being written.
        header, *rows = csv.reader(path.read_text(encoding="utf-8").split("\n")[:-1])
        return dict(zip(header, np.array(rows, float).reshape(len(rows), len(header)).T))
    except (OSError, ValueError) as error:
        raise ToolError(f"cannot read {path}: {error}") from error


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The state at one time. `snapshot["J3"]` reads or derives a field, of shape (n3, n2, n1)."""

    path: Path
    number: int
    time: float
    grid: Grid
    variables: tuple[str, ...] = ()

    def __getitem__(self, name: str) -> Array:
        if name not in self.variables and require_known("field", name, FIELDS) in DERIVED:
            return DERIVED[name](self)
        values = _read_hdf5(self.path, f"Timestep_{self.number}/vars/{STORED.get(name, name)}")
        return np.asarray(values, float).reshape(self.grid.shape)

    def to_yt(self) -> Any:
        """This snapshot as a yt data set."""
        return to_yt(self.grid, {name: self[name] for name in STORED}, self.time)


class Run:
    """An output directory. Each part is read when it is first used."""

    def __init__(self, directory: str | os.PathLike[str]) -> None:
        self.directory = Path(directory)
        if not (self.directory / "config.yaml").is_file():
            reason = "it has no config.yaml" if self.directory.is_dir() else "no such directory"
            raise ToolError(f"{self.directory} is not the output of a run: {reason}")

    def __repr__(self) -> str:
        return f"Run({str(self.directory)!r})"

    def __getitem__(self, name: str) -> Array:
        """A field of the last snapshot."""
        return self.snapshot()[name]

    @cached_property
    def config(self) -> dict[str, Any]:
        """The resolved problem file."""
        return read_yaml(self.directory / "config.yaml")

    @cached_property
    def summary(self) -> dict[str, Any]:
        """summary.json; empty while the run goes on, or if it was killed."""
        return read_json(self.directory / "summary.json")

    @cached_property
    def history(self) -> dict[str, Array]:
        """The columns of history.csv by name."""
        return _read_columns(self.directory / "history.csv")

    def average(self, name: str) -> dict[str, Array]:
        """The columns of a profile of `output.averages` by name, each indexed [time, cell]."""
        columns = _read_columns(self.directory / f"average.{name}.csv")
        steps = columns["step"]
        cells = max(np.count_nonzero(steps == steps[:1]), 1)
        whole = steps.size // cells * cells
        return {key: values[:whole].reshape(-1, cells) for key, values in columns.items()}

    @cached_property
    def grid(self) -> Grid:
        """The grid, which is written with the first snapshot."""
        path, settings = self.directory / "grid.h5", self.config.get("grid", {})
        if not path.exists():
            raise ToolError(f"{self.directory} has no snapshots")
        boundaries = [settings.get(axis, {}).get("boundary") for axis in AXES]
        return Grid(settings.get("geometry", "cartesian"),
                    tuple(_read_hdf5(path, axis) for axis in AXES),
                    tuple(kind in ("periodic", ["periodic"] * 2) for kind in boundaries))

    @cached_property
    def snapshots(self) -> list[Snapshot]:
        """All snapshots, in the order of time."""
        index = next(self.directory.glob("???.h5.out"), None)
        if index is None:
            return []
        try:
            rows = [row.split() for row in index.read_text().splitlines()]
            return [Snapshot(self.directory / f"data.{number:04}.{index.stem}", number,
                             float(row[1]), self.grid, tuple(row[6:]))
                    for number, row in enumerate(rows)]
        except (ValueError, IndexError) as error:
            raise ToolError(f"{index} is damaged: {error}") from error

    def snapshot(self, time: float | None = None) -> Snapshot:
        """The snapshot nearest to `time`, or the last."""
        if not self.snapshots:
            raise ToolError(f"{self.directory} has no snapshots")
        if time is None:
            return self.snapshots[-1]
        return self.snapshots[np.argmin([abs(state.time - time) for state in self.snapshots])]

    def to_yt(self) -> Any:
        """The last snapshot as a yt data set."""
        return self.snapshot().to_yt()


def read_json(path: Path) -> dict[str, Any]:
    """The content of a JSON file, or nothing if there is no such file."""
    try:
        return json.loads(path.read_bytes())
    except FileNotFoundError:
        return {}
    except ValueError as error:
        raise ToolError(f"{path} is damaged: {error}") from error


def load(directory: str | os.PathLike[str]) -> Run:
    """Opens the output directory of a run."""
    return Run(directory)
