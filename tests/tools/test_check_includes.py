"""The check of the includes finds each kind of fault."""
import subprocess
import sys
from pathlib import Path

import pytest

CHECK = Path(__file__).parents[2] / "scripts" / "check_includes.py"
HEADERS = ["domain/domain.hpp", "terms/term.hpp", "terms/flow/tile.hpp"]


@pytest.mark.parametrize("name, header, fault", [
    ("terms/flow/flow_term.cpp", "terms/term.hpp", ""),
    ("grid/grid.cpp", "domain/domain.hpp", "lies above it"),
    ("step/stepper.cpp", "terms/flow/tile.hpp", "may not name the term"),
    ("io/checkpoint.cpp", "terms/flow/tile.hpp", "may not name the term"),
    ("terms/orbits/orbits_term.cpp", "terms/flow/tile.hpp", "may not name the term"),
    ("terms/flow/face_sweep.cpp", "terms/term.hpp", "must not know the domain"),
])
def test_an_include(tmp_path, name, header, fault):
    texts = dict.fromkeys(HEADERS, "") | {"terms/term.hpp": '#include "domain/domain.hpp"\n',
                                          name: f'#include "{header}"\n'}
    for path, text in texts.items():
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text(text)
    done = subprocess.run([sys.executable, CHECK, tmp_path], capture_output=True, text=True)
    assert done.returncode == bool(fault) and fault in done.stdout
