"""Load, plot and compare runs of the mhd solver."""

from .errors import ToolError
from .fields import FIELDS
from .grid import Grid
from .run import Run, Snapshot, load

__all__ = ["FIELDS", "Grid", "Run", "Snapshot", "ToolError", "load"]
