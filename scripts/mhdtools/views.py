"""What `plot` and `compare` show of snapshots and histories."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from .drawing import Position, cut_figure, cuts, draw_curves, literal, map_figure, panels
from .errors import require_known
from .report import Report, write_csv
from .run import Run, Snapshot


@dataclass(frozen=True)
class View:
    """The fields to draw, the places of the map and the cut, and the columns of the history."""

    fields: Sequence[str] = ("rho", "B")
    plane: Position = field(default_factory=dict)
    cut: Position = field(default_factory=dict)
    history: Sequence[str] = ("kinetic", "magnetic")
    log: bool = False
    lines: str | None = None

    def draw_snapshots(self, report: Report, snapshots: Mapping[str, Snapshot]) -> None:
        """For each field: maps side by side, and cuts overlaid, with their values as CSV."""
        maps = {label: state for label, state in snapshots.items()
                if len(state.grid.axes) > 1 or self.plane or self.lines}
        lines = f", with the lines of {self.lines} in its plane" if self.lines else ""
        for name in self.fields:
            if maps:
                report.figure(f"map_{name}", f"Map of {name}{lines}.",
                              map_figure(maps, name, self.plane, self.log, lines=self.lines))
            report.figure(f"cut_{name}", f"Cut of {name}.",
                          cut_figure(snapshots, name, self.cut, self.log))
            curves, labels = cuts(snapshots, name, self.cut)
            write_csv(report.path(f"cut_{name}.csv"),
                      [{"run": label, labels["xlabel"]: float(x), name: float(value)}
                       for label, curve in curves.items() for x, value in zip(*curve)])

    def draw_histories(self, report: Report, runs: Mapping[str, Run]) -> None:
        """A panel for each column, with the runs overlaid."""
        figure, all_axes = panels(len(self.history))
        for axes, name in zip(all_axes, self.history):
            curves = {label: (run.history["time"],
                              run.history[require_known("history column", name, run.history)])
                      for label, run in runs.items()}
            draw_curves(axes, curves, xlabel="t", ylabel=literal(name),
                        yscale="log" if self.log else "linear")
        report.figure("history", "History.", figure)
