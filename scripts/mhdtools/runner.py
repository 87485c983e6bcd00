"""Runs the solver: once for each distinct problem, with progress, whatever becomes of a run."""

import hashlib
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from tqdm import tqdm

from .errors import ToolError
from .problem import Problem
from .run import Run, read_json

_RECORD = "result.json"
_BAD_INPUT = 2


def find_program(given: str | None = None) -> str:
    """The solver: the one given, else $MHD, else mhd on the PATH or built in the checkout."""
    given = given or os.environ.get("MHD")
    checkout = Path(__file__).resolve().parents[2]
    places = [given] if given else ["mhd", str(checkout / "build" / "mhd"), str(checkout / "mhd")]
    found = next((path for place in places if (path := shutil.which(place))), None)
    if not found:
        raise ToolError(f"the solver '{given}' is not a program that can be run" if given else
                        "cannot find the solver: put mhd on the PATH, build it, or give --mhd")
    return os.path.abspath(found)


@dataclass(frozen=True)
class Job:
    """A problem to run, and the label that it has in tables and figures."""

    label: str
    problem: Problem

    def directory_name(self) -> str:
        """Changes with the file's content and the overrides, so that no stale run is reused."""
        request = repr((Problem(self.problem.path).settings(), self.problem.overrides))
        digest = hashlib.sha256(request.encode()).hexdigest()[:10]
        return f"{re.sub(r'[^A-Za-z0-9.]+', '_', self.label).strip('_.')[:80] or 'run'}-{digest}"


@dataclass(frozen=True)
class Result:
    """How a job ended: finished, interrupted, failed, crashed (no summary) or refused."""

    job: Job
    directory: Path
    status: str
    message: str
    wall_seconds: float | None

    @property
    def finished(self) -> bool:
        """Whether the run reached its end time."""
        return self.status == "finished"

    @cached_property
    def run(self) -> Run:
        """The run's output."""
        return Run(self.directory)

    def row(self) -> dict[str, Any]:
        """What the run cost, as columns of a table."""
        summary = read_json(self.directory / "summary.json")
        counts = [summary.get(key) for key in ("fallback_cells", "retried_steps", "floored_cells")]
        return {"status": self.status, "wall_seconds": self.wall_seconds,
                "steps": summary.get("steps"), "stages": summary.get("diffusion_stages"),
                "repairs": sum(filter(None, counts)) if summary else None,
                "message": self.message or None}


class Runner:
    """Runs jobs, `jobs` at a time, and remembers the results."""

    def __init__(self, program: str | None = None, launcher: str = "", jobs: int = 1,
                 force: bool = False, quiet: bool = False) -> None:
        try:
            self._launcher = shlex.split(launcher)
        except ValueError as error:
            raise ToolError(f"--launcher: {error}") from error
        if self._launcher and not shutil.which(self._launcher[0]):
            raise ToolError(f"--launcher: cannot find the program '{self._launcher[0]}'")
        self._program, self._jobs, self._force, self._quiet = program, jobs, force, quiet
        self._lock = threading.Lock()
        self._running: set[subprocess.Popen[str]] = set()
        self._stopping = False
        self.results: list[Result] = []

    def run(self, jobs: Sequence[Job], directory: Path) -> list[Result]:
        """The result of each job, whose output goes under `directory`/runs."""
        command = [*self._launcher, find_program(self._program)]
        places = [directory / "runs" / job.directory_name() for job in jobs]
        shares = [0.0] * len(jobs)
        bar = tqdm(total=len(jobs), desc=directory.name, leave=False,
                   disable=self._quiet or not sys.stderr.isatty(),
                   bar_format="{l_bar}{bar}| {n:.1f}/{total} runs, {elapsed}{postfix}")

        def one(index: int) -> Result:
            def advance(share: float) -> None:
                with self._lock:
                    shares[index], bar.n = share, sum(shares) - shares[index] + share
                    bar.set_postfix_str(jobs[index].label)

            result = self._recall(jobs[index], places[index])
            note = " (already done)" if result else ""
            result = result or self._execute(command, jobs[index], places[index], advance)
            advance(1)
            if not self._quiet:
                detail = f": {result.message}" if result.message else \
                    f" in {result.wall_seconds:.3g} s"
                tqdm.write(f"[{shares.count(1)}/{len(jobs)}] {directory.name} {result.job.label}: "
                           f"{result.status}{detail}{note}", file=sys.stderr)
            return result

        with bar, ThreadPoolExecutor(self._jobs) as pool:
            try:
                results = list(pool.map(one, range(len(jobs))))
            except BaseException:
                self._stop()
                raise
        self.results += results
        if results and all(result.status == "refused" for result in results):
            raise ToolError(f"the solver refused every run: {results[0].message}")
        return results

    def _stop(self) -> None:
        """Starts no more runs; those under way write a checkpoint and end."""
        with self._lock:
            self._stopping = True
            for process in self._running:
                process.terminate()

    def _recall(self, job: Job, place: Path) -> Result | None:
        record = read_json(place / _RECORD)
        # A crash or a refusal may have been the machine's doing, so only these two are final.
        if self._force or record.get("status") not in ("finished", "failed") \
                or not (place / "summary.json").exists():
            return None
        return Result(job, place, record["status"], record["message"], record["wall_seconds"])

    def _execute(self, command: list[str], job: Job, place: Path,
                 advance: Callable[[float], None]) -> Result:
        earlier = read_json(place / _RECORD)
        resume = not self._force and earlier.get("status") == "interrupted"
        command = [*command, str(job.problem.path.absolute()), *job.problem.overrides,
                   f"output.directory={json.dumps(str(place), ensure_ascii=False)}",
                   "--restart" if resume else "output.overwrite=true"]
        with self._lock:
            if self._stopping:
                raise KeyboardInterrupt
            place.mkdir(parents=True, exist_ok=True)
            (place / _RECORD).unlink(missing_ok=True)
            if not resume:
                (place / "summary.json").unlink(missing_ok=True)
            process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                                       stderr=subprocess.STDOUT, text=True, errors="replace")
            self._running.add(process)
        complaint = last = ""
        with process, open(place / "mhd.log", "a" if resume else "w", 1, encoding="utf-8") as log:
            log.write(shlex.join(command) + "\n")
            for line in process.stdout or ():
                log.write(line)
                if progress := re.match(r"\s*(\d+)%", line):
                    advance(min(int(progress[1]), 99) / 100)
                elif line.startswith("mhd: error: "):
                    complaint = line.removeprefix("mhd: error: ").strip()
                elif line.strip("-\n "):
                    last = line.strip()
        with self._lock:
            self._running.remove(process)

        summary, code = read_json(place / "summary.json"), process.returncode
        if code == _BAD_INPUT and complaint:
            status, message = "refused", complaint
        elif summary:
            status, message = summary["status"], summary.get("message", "")
        else:
            ending = f"killed by signal {-code}" if code < 0 else f"exit status {code}"
            status, message = "crashed", f"{ending}; the last output was: {complaint or last}"
        wall = summary.get("wall_seconds")
        if resume and wall is not None:
            wall += earlier["wall_seconds"]
        record = {"status": status, "message": message, "wall_seconds": wall, "command": command}
        draft = place / f".{_RECORD}"
        draft.write_text(json.dumps(record, indent=2) + "\n")
        draft.replace(place / _RECORD)
        return Result(job, place, status, message, wall)
