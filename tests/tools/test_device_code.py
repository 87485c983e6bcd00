"""The code that is meant for a GPU compiles for one. That needs nvcc, but no GPU."""
import json
import os
import re
import shutil
import subprocess
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SOURCE = ROOT / "src"
pytestmark = [pytest.mark.long,
              pytest.mark.skipif(not shutil.which("nvcc"), reason="nvcc is not installed")]

LAUNCH = r"\b(launch|task|evaluate|evaluated|largest_of|widen_to|correct_cells)<"


def has_device_code(source):
    text = "".join(path.read_text() for path in (source, source.with_suffix(".hpp"))
                   if path.exists())
    return re.search(LAUNCH + "|MHD_(KERNEL|HOST_DEVICE|INLINE)", text)


SOURCES = [path for path in sorted(SOURCE.glob("*/**/*.cpp")) if has_device_code(path)]


@cache
def includes():
    """Those of the build that is being tested."""
    build = Path(os.environ.get("MHD", ROOT / "build/mhd")).resolve().parent
    command = next(entry["command"] for entry
                   in json.loads((build / "compile_commands.json").read_text())
                   if entry["file"].endswith("loop.cpp"))
    return " ".join(re.findall(r"(?<= )(?:-I|-D|-isystem )\S+", command)).split()


def nvcc(source, result, *flags):
    # nvcc's front end loses its way after a format string that is checked at compile time.
    subprocess.run(["nvcc", "-x", "cu", "-std=c++20", "-arch=sm_90", "--fmad=false", "-rdc=true",
                    "--expt-relaxed-constexpr", "-Werror=all-warnings", "-DFMT_CONSTEVAL=",
                    *includes(), *flags, source, "-o", result], check=True)
    return result


def functions_of(source, folder):
    """nvcc drops a call of host code without a word. With -G, it stays as a call of a pointer."""
    text = nvcc(source, folder / "all.ptx", "-G", "--ptx").read_text()
    parts = re.split(r"^(?:\.visible |\.weak )?\.(?:func|entry)\b[^_\n]*(?:func_retval0\S*)? ?",
                     text, flags=re.MULTILINE)
    return {part.split("(")[0]: part for part in parts[1:]}


def host_calls(functions):
    """An entry may call its kernel through a pointer to a member."""
    return [name for name, code in functions.items()
            if ".callprototype" in code and "on_device" not in name]


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: str(path.relative_to(SOURCE)))
def test_kernels_compile_and_call_no_host_code(source, tmp_path):
    functions = functions_of(source, tmp_path)
    assert host_calls(functions) == []
    if re.search(LAUNCH, source.read_text()):
        assert any("on_device" in name for name in functions)


def test_a_hidden_call_of_host_code_is_found(tmp_path):
    assert len(host_calls(functions_of(ROOT / "tests/device/host_call.cu", tmp_path))) == 1


def test_the_flow_links_as_machine_code(tmp_path):
    sources = [path for path in SOURCES if path.parent.name == "flow" or path.stem == "barotrope"]
    parts = [nvcc(path, tmp_path / f"{path.stem}.cubin", "--cubin") for path in sources]
    subprocess.run(["nvlink", "-arch=sm_90", *parts, "-o", tmp_path / "flow.cubin"], check=True)
    code = (tmp_path / "flow.cubin").read_bytes()
    for kernel in b"primitives", b"sides", b"fluxes", b"contact", b"upwind", b"cells", b"faces":
        assert re.search(rb"on_device\w+\d" + kernel, code), kernel


def test_every_operation_of_formulas_compiles(tmp_path):
    listed = re.findall(r"^  X\(", (SOURCE / "formula/opcode.hpp").read_text(), re.MULTILINE)
    text = nvcc(ROOT / "tests/device/operations.cu", tmp_path / "all.ptx", "--ptx").read_text()
    assert sum("st.global.f64" in kernel for kernel in text.split(".entry ")[1:]) == len(listed) > 0
