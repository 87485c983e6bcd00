"""The job script, with stand-ins for Slurm's commands."""
import json
import subprocess

import yaml

from run_harness import PROGRAM, ROOT
from run_problems import box, noise


def test_the_job_is_queued_again_until_the_run_has_finished(mhd, tmp_path):
    (tmp_path / "my run.yaml").write_text(yaml.safe_dump(noise(box(8), end=0.1)))
    for name, body in {"srun": '[ "$1" = --kill-on-bad-exit=1 ] && shift && exec "$@"',
                       "scontrol": 'echo "$@" >> queue'}.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)
    environment = mhd.environment | {"MHD": str(PROGRAM), "SLURM_JOB_ID": "7",
                                     "PATH": f"{tmp_path}:{mhd.environment['PATH']}"}
    for _ in range(10):
        subprocess.run([ROOT / "scripts/slurm-job", "my run.yaml", "time.wall_limit=1e-9"],
                       cwd=tmp_path, env=environment, check=True, capture_output=True, timeout=60)
    summary = json.loads((tmp_path / "output/my run/summary.json").read_text())
    assert summary["status"] == "finished" and summary["steps"] > 1
    assert (tmp_path / "queue").read_text() == "requeue 7\n" * (summary["steps"] - 1)
