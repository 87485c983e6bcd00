"""Runs on the stand-in for a failing machine, faulty_machine.c."""
import collections
import os
import subprocess
from pathlib import Path

Call = collections.namedtuple("Call", "rank kind file number bytes")
# AddressSanitizer brings its own allocator, which the stand-in must leave alone.
SANITIZED = "detect_leaks" in os.environ.get("ASAN_OPTIONS", "")


def build(folder):
    library = folder / "faulty_machine.so"
    subprocess.run([os.environ.get("CC", "cc"), "-shared", "-fPIC", "-O1", "-o", library,
                    *["-DOWN_ALLOCATOR"] * SANITIZED,
                    Path(__file__).with_name("faulty_machine.c"), "-ldl"], check=True)
    return library


class FaultyMachine:
    """Starts runs as the solver's fixture does, with the stand-in's settings as `faults`."""

    def __init__(self, solver, library):
        self.solver = solver
        self.environment = {"LD_PRELOAD": library, "ASAN_OPTIONS": "verify_asan_link_order=0:"
                            + os.environ.get("ASAN_OPTIONS", "")}

    def __call__(self, *arguments, faults, **options):
        return self.solver(*arguments, environment=self.environment | faults, **options)

    def trace(self, *arguments, folder, **options):
        """The run, and its calls on the files under a folder."""
        log = self.solver.scratch / f"calls{len(self.solver.runs)}"
        run = self(*arguments, faults={"FAULT_FOLDER": folder, "FAULT_LOG": log}, **options)
        calls, seen = [], collections.Counter()
        for rank, kind, file, size in map(str.split, log.read_text().splitlines()):
            calls.append(Call(int(rank), kind, file, seen[rank, kind, file], int(size)))
            seen[rank, kind, file] += 1
        return run, calls


def failing(call, folder, error):
    """The settings that make one call of a trace fail."""
    return {"FAULT_FOLDER": folder,
            "FAULT": f"{call.rank} {call.kind} {call.file} {call.number} {error}"}


def files_in(folder):
    return {str(path.relative_to(folder)): path.read_bytes()
            for path in folder.rglob("*") if path.is_file()}
