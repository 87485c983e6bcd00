"""Checks that includes run one way between the folders of src, and that no kernel communicates."""
import re
import sys
from functools import cache
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[1] / "src"

# Each folder, with those right below it. It may include those, and all that they may.
BELOW: dict[str, list[str]] = {
    "base": [],
    "formula": ["base"],
    "physics": ["base"],
    "parallel": ["base"],
    "settings": ["formula"],
    "config": ["settings"],
    "grid": ["settings", "physics"],
    "state": ["grid"],
    "domain": ["state", "parallel"],
    "checks": ["domain"],
    "rings": ["domain"],
    "boundaries": ["rings"],
    "levels": ["boundaries"],
    "mesh": ["levels"],
    "terms": ["mesh", "checks", "config"],
    "step": ["terms"],
    "io": ["step"],
    "input": ["terms"],
    "app": ["io", "input"],
}
# The folder of a term may include no other, except these.
SHARED_BY_TERMS = ("diffusion", "dual_energy")
# It also names the equilibrium, which the step applies itself, and so may include from above.
LIST = "terms/list.cpp"
# Only these know terms by name. The step, the readers and the files do not.
NAME_TERMS = (LIST, "step/equilibrium/", "app/mesh.hpp")


def allowed(folder: str) -> set[str]:
    return {folder}.union(*map(allowed, BELOW[folder]))


@cache
def includes(source: Path, name: str) -> list[str]:
    found = re.findall(r'^#include "(.+)"', (source / name).read_text(), re.MULTILINE)
    return [header for header in found if (source / header).exists()]


def reached(source: Path, name: str) -> set[str]:
    return {name}.union(*(reached(source, header) for header in includes(source, name)))


def term_of(name: str) -> str | None:
    parts = name.split("/")
    return parts[1] if parts[0] == "terms" and len(parts) > 2 else None


def is_kernel(name: str) -> bool:
    return term_of(name) is not None and Path(name).stem.endswith(("_sweep", "_rows"))


def faults_of(source: Path, name: str) -> list[str]:
    folder = name.split("/")[0]
    if folder not in BELOW:
        return [f"{name}: its folder has no place in the order"]
    faults = [f"{name}: {header} lies above it or beside it" for header in includes(source, name)
              if header.split("/")[0] not in allowed("step" if name == LIST else folder)]
    shared = SHARED_BY_TERMS if term_of(name) else ("dual_energy",) if folder == "step" else ()
    faults += [f"{name}: it may not name the term of {header}"
               for header in includes(source, name) if not name.startswith(NAME_TERMS)
               and term_of(header) not in (None, term_of(name), *shared)]
    if is_kernel(name) and any(header.startswith("domain/") for header in reached(source, name)):
        faults.append(f"{name}: a kernel must not know the domain")
    if folder != "parallel" and "<mpi.h>" in (source / name).read_text():
        faults.append(f"{name}: only parallel/ may use MPI")
    return faults


def main() -> int:
    source = Path(sys.argv[1]) if len(sys.argv) > 1 else SOURCE
    names = sorted(path.relative_to(source).as_posix() for path in source.glob("*/**/*.?pp"))
    faults = [fault for name in names for fault in faults_of(source, name)]
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
