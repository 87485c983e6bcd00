"""Slips of the user and failures in the middle of a run, none of which may lose anything."""
import signal

import numpy as np
import pytest
import yaml

from faults import SANITIZED, files_in
from restarts import RESTART, SMALL, assert_same_files, running
from run_harness import ROOT, axis, columns
from run_problems import NON_IDEAL, box, final_state, noise

STILL = {"grid": box(16, 16), "initial": {"rho": 1, "p": 1, "B": [1, 0, 0]}, "time": {"end": 1}}


def saved(mhd, name, problem=SMALL):
    path = mhd.scratch / name
    path.write_text("# my own words\n" + yaml.safe_dump(problem))
    return path


@pytest.mark.parametrize("name", ["config.yaml", "other.yaml"])
def test_a_users_config_yaml_is_kept(mhd, monkeypatch, name):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    from mhdtools import load
    own, problem = saved(mhd, "config.yaml"), saved(mhd, name)
    before = own.read_text()
    mhd(problem, {"time.end": 0.1}, into=mhd.scratch)
    mhd(problem, {"time.end": 0.15}, into=mhd.scratch, flags=RESTART)
    last = mhd(problem, {"output.overwrite": True}, into=mhd.scratch)
    assert own.read_text() == before
    assert last.files("resolved.*") == [mhd.scratch / "resolved.1.yaml"]
    assert final_state(mhd(mhd.scratch / "resolved.1.yaml")) == final_state(last)
    assert load(mhd.scratch).config["output"]["overwrite"]


def test_a_resolved_problem_that_is_read_is_kept(mhd):
    folder = mhd(SMALL).directory
    for end, read, written in ((0.3, "config.yaml", "resolved.1.yaml"),
                               (0.4, "resolved.1.yaml", "resolved.2.yaml")):
        before = (folder / read).read_text()
        mhd(folder / read, {"time.end": end}, flags=RESTART, into=folder)
        assert (folder / read).read_text() == before
        assert yaml.safe_load((folder / written).read_text())["time"]["end"] == end


@pytest.mark.parametrize("kind", ["snapshot", "link", "table", "checkpoint"])
def test_a_run_that_would_replace_its_input_is_refused(mhd, kind):
    folder = mhd(SMALL).directory
    link = mhd.scratch / "link.h5"
    link.symlink_to(folder / ("checkpoint.0001.h5" if kind == "checkpoint" else "data.0001.dbl.h5"))
    (folder / "average.f.csv").write_text("a,f\n1,1\n2,2\n")
    changes = {"snapshot": {"initial": {"file": str(folder / "data.0001.dbl.h5")}},
               "link": {"initial": {"file": str(link)}}, "checkpoint": {},
               "table": {"tables.f": {"file": str(folder / "average.f.csv"), "arguments": ["a"]}}}
    before = files_in(folder)
    run = mhd(SMALL, changes[kind], {"output.overwrite": True}, into=folder, status=2, ranks=2,
              flags=["--restart", link] if kind == "checkpoint" else [])
    assert "would replace it" in run.message and files_in(folder) == before


@pytest.mark.parametrize("text", ["run #1", "#2", "a#b", "it's", "'a: b'", "réseau"])
def test_an_override_is_read_whole(mhd, text):
    mhd.launch([saved(mhd, "problem.yaml"), f"output.directory={text}"]).wait()
    resolved = yaml.safe_load((mhd.scratch / text.strip("'") / "config.yaml").read_text())
    assert resolved["output"]["directory"] == text.strip("'")


@pytest.mark.parametrize("override", [
    *(f"output.directory={text}" for text in ("&a b", "!a b", "--- a", "%a", "|", "~/a", "'a' b")),
    "output={directory: &a b}", "output={directory: !a b}", "time.end=0.1 #2",
    "initial.v=[0,0,0] #2"])
def test_an_override_that_yaml_would_cut_is_refused(mhd, override):
    path = saved(mhd, "problem.yaml")
    assert "command line" in mhd.launch([path, override]).wait(2).message
    assert list(mhd.scratch.iterdir()) == [path]


TEXT = "# Alfvén\ntitle: 90° turn\n" + yaml.safe_dump(SMALL)


@pytest.mark.parametrize("content", [
    *(TEXT.replace("\n", "\r\n").encode(name) for name in ("utf-8-sig", "utf-16", "utf-32")),
    TEXT.encode("utf-16-be"), TEXT.replace("  ", "\u00a0 ").encode(),
    TEXT.replace("\n", "\r").encode(), TEXT.replace("é", "不上").encode("utf-16"),
    TEXT.encode().replace("é".encode(), b"\xe9")], ids=range(8))
def test_a_problem_file_is_read_as_editors_save_it(mhd, content):
    (mhd.scratch / "saved.yaml").write_bytes(content)
    run = mhd(mhd.scratch / "saved.yaml")
    assert "90° turn" in run.out and final_state(run) == final_state(mhd(SMALL))


@pytest.mark.parametrize("content, words", [
    (TEXT.encode("latin-1"), "2: '90\\xb0 turn' is no text in UTF-8"),
    (TEXT.replace("  ", "\t").encode("utf-16"), "with a tab")], ids=range(2))
def test_a_problem_file_that_cannot_be_read_says_why(mhd, content, words):
    (mhd.scratch / "saved.yaml").write_bytes(content)
    assert words in mhd(mhd.scratch / "saved.yaml", status=2).message


def until(time, value):
    return f"{value} + 0*sqrt({time} - t)"


# Each key has a value that turns invalid at a time, and does not before.
LATE = {
    "source": lambda time: {"physics.sources.mass": until(time, 0.1)},
    "boundary": lambda time: {"grid.x1.boundary": {"rho": until(time, 1)}},
    "lagging": lambda time: NON_IDEAL | {
        "scheme.diffusion": {"method": "rkg", "splitting": "strang", "join_halves": True},
        "physics.sources.mass": until(time, 0.1)},
    "level": lambda time: {"grid.refinement": {"level": until(time, "(x < 0.3)*rho/rho")}},
    "level-at-a-snapshot": lambda time: {
        "grid.refinement": {"level": f"if(t == {time} - 0.01, log(-rho), x < 0.3)"}}}


@pytest.mark.parametrize("kind, ranks", [
    *((kind, 1) for kind in LATE), ("level", 2), ("source", 3)])
def test_a_formula_that_turns_invalid_leaves_the_last_good_state(mhd, kind, ranks):
    problem = noise(box(32, 16)) | {"time": {"end": 0.2, "step": 0.004}, "output": {
        "snapshots": {"times": [0.13 - 0.01]}, "history": {"every": 0},
        "averages": {"line": {"along": "x1", "every": 1e-6}}}}
    failed = mhd(problem, LATE[kind](0.13), status=1, ranks=ranks)
    assert "checkpoint.0000.h5 and" in failed.message and failed.summary["status"] == "failed"
    assert 0.1 < failed.snapshot()["t"] < 0.15 and np.isfinite(failed.snapshot()["rho"]).all()
    whole = mhd(problem, LATE[kind](1))
    assert_same_files(whole, mhd(problem, LATE[kind](1), flags=RESTART, into=failed.directory))
    assert files_in(whole.directory)["average.line.csv"] == files_in(failed.directory)[
        "average.line.csv"]


def test_a_formula_that_breaks_the_state_is_named(mhd):
    failed = mhd(SMALL, {"internal_boundary": {"where": "x < 0.2", "rho": until(0.1, 1)}}, status=1)
    assert "internal_boundary.rho: must be" in failed.message


def test_a_step_beyond_a_strict_table_is_not_kept(mhd):
    (mhd.scratch / "f.csv").write_text("a,f\n1,1\n1.1,2\n")
    failed = mhd(SMALL, {"tables.f": {"file": "f.csv", "arguments": ["a"], "outside": "error"},
                         "physics.sources.mass": "f(1 + t)"}, status=1)
    assert 0.05 < failed.snapshot()["t"] <= 0.1


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP, signal.SIGXCPU, signal.SIGUSR2])
def test_a_signal_leaves_a_checkpoint_and_a_snapshot(mhd, number):
    run = running(mhd, preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL))
    run.process.send_signal(number)
    assert run.wait().snapshot()["t"] > 0 and run.files("checkpoint.*")


def test_checkpoints_come_by_the_clock_unless_they_would_push_out_chosen_ones(mhd):
    def minutes(checkpoints):
        run = mhd(STILL, {"time.end": 0, "output.checkpoints": checkpoints})
        resolved = yaml.safe_load((run.directory / "config.yaml").read_text())
        return resolved["output"]["checkpoints"].get("wall_minutes")

    assert [minutes(one) for one in (None, {"every": 1}, {"every": 1, "keep": 9})] == [30, 30, None]


@pytest.mark.skipif(SANITIZED, reason="the sanitizer has its own allocator")
@pytest.mark.parametrize("ranks, cells", [(1, 256), (2, 256), (1, 2048)])
def test_a_rank_that_runs_out_of_memory_ends_the_run_with_a_checkpoint(mhd, faulty, ranks, cells):
    """The gas turns cold, which takes less than the reserve, or on one rank more."""
    problem = noise(box(cells, 256), steps=6) | {"output": {}}
    changes = {"time.step": 2e-5, "output.checkpoints.every": 3e-5,
               "physics.relaxation": {"temperature": "if(t > 7e-5, 1e-9, p/rho)", "time": 1e-9}}
    failed = faulty(problem, changes, faults={"FAULT_ADDRESSES": ranks - 1}, ranks=ranks, status=1)
    assert "out of memory" in failed.message and failed.snapshot()["t"] > 5e-5
    again = mhd(problem, changes, flags=RESTART, into=failed.directory)
    assert f"step {failed.summary['steps']}" in again.out
    assert final_state(again) == final_state(mhd(problem, changes))


SPOT = "exp(-1e4*((x - 0.34375)^2 + (y - 0.71875)^2))"
STAR = {"mass": 2e33, "position": [0.34375, 0.71875, 0], "softening": 0.1}


@pytest.mark.parametrize("changes, term", [
    ({"time.step": 1e-300}, "time.step"),
    ({"initial.p": f"1 + 1e30*{SPOT}"}, "the gas and its waves in cell (5, 11)"),
    ({"bodies.star": STAR, "grid": box(16, 16, boundary="outflow")}, "body star in cell (5, 11)"),
    ({"physics.self_gravity.G": 1e30, "initial.rho": f"1 + {SPOT}"}, "gravity in cell (5, 11)"),
    ({"physics.gravity.potential": f"-2e33*{SPOT}"}, "after one step of physics.gravity"),
    ({"physics.hall.eta": f"1e20*{SPOT}"}, "physics.hall in cell (5, 11)"),
    ({"physics.ohmic.eta": 1, "physics.ambipolar.eta": f"1e30*{SPOT}"},
     "ambipolar in cell (5, 11)"),
    ({"physics.viscosity.nu": f"1e20*{SPOT}"}, "physics.viscosity in cell (5, 11)"),
    ({"physics.conduction.kappa": f"1e30*{SPOT}", "physics.frozen_fluid": True},
     "physics.conduction in cell (5, 11)"),
    ({"physics.sources.mass": f"-1e20*rho*{SPOT}"}, "physics.sources in cell (5, 11)")])
def test_an_endless_run_is_refused_with_the_term_and_the_cell(mhd, changes, term):
    run = mhd(STILL, changes, status=2, ranks=2)
    assert term in run.message and not run.files("*.csv") and not run.files("*.h5")


def test_an_endless_restart_keeps_the_files_of_its_run(mhd):
    """Only the first step shows what this gravity does, and by then the directory is in use."""
    first = mhd(STILL, {"time.max_steps": 0})
    before = {path: path.read_bytes() for path in first.files("*.h5")}
    history = (first.directory / "history.csv").read_text()
    assert first.files("checkpoint.*") and first.files("data.*")
    run = mhd(STILL, {"physics.gravity.potential": f"-2e33*{SPOT}"}, flags=RESTART,
              into=first.directory, status=2)
    assert "after one step of physics.gravity" in run.message
    assert {path: path.read_bytes() for path in before} == before
    assert (first.directory / "history.csv").read_text().startswith(history)
    assert run.summary["status"] == "failed"
    assert final_state(mhd(STILL, flags=RESTART, into=first.directory)) == final_state(mhd(STILL))


def test_an_endless_run_may_be_given_a_number_of_steps(mhd):
    first = mhd(STILL, {"time.end": 1e30, "time.max_steps": 3})
    assert first.summary["steps"] == 3
    assert "time.step" in mhd(STILL, {"time.step": 1e-30}, flags=RESTART, into=first.directory,
                              status=2).message


@pytest.mark.parametrize("key", ["level", "cell_size"])
@pytest.mark.parametrize("formula, valid", [
    ("abs(J3)/B2", True), ("abs(J3)*B2^-1", True), ("max(0/0, rho)", True),
    ("if(rho > 0, J3/B2, sqrt(-rho))", True), ("sqrt(-rho)", False), ("log(rho - 2)", False),
    ("rho + sqrt(-1)", False), ("if(x < 0.5, J3/B2, acos(1 + rho))", False)])
def test_of_all_nans_only_zero_over_zero_asks_for_nothing(mhd, key, formula, valid):
    run = mhd(STILL, {"grid.refinement": {key: formula, "max_level": 1}, "time.end": 0},
              status=0 if valid else 2)
    assert run.summary["cells"] == 256 if valid else "is NaN in cell" in run.message


def test_a_restart_lists_a_table_with_other_numbers(mhd):
    changes = {"tables.f": {"file": "f.csv", "arguments": ["a"]}, "physics.sources.mass": "f(1.5)"}
    folder = mhd.scratch / "folder"
    for steps, text, listed in ((1, "a,f\n1,1\n2,2\n", False), (2, "a;f\r\n2;2\r\n1;1", False),
                                (3, "a,f\n1,1\n2,2.000001\n", True), (4, None, False)):
        if text:
            (mhd.scratch / "f.csv").write_text(text)
        run = mhd(SMALL, changes, {"time.max_steps": steps}, flags=RESTART, into=folder)
        assert ("changed tables.f" in run.err) == listed


@pytest.mark.parametrize("changes", [
    {}, {"grid.refinement": {"level": "x2 < 0.4"}}], ids=["uniform", "refined"])
def test_history_and_averages_have_the_same_bits_on_any_ranks(mhd, changes):
    grid = {"geometry": "cylindrical", "x1": axis(1, 9, 37, "outflow", spacing="log"),
            "x2": axis(0, 1, 32)}
    outputs = columns(a=("mean", "v1*exp(9*x1)"), b=("rms", "J3"), c=("integral", "1/(x1 > 2)")) | {
        "output.averages.line": {"along": "x1", "variables": ["rho", "vx2"]}}
    runs = [mhd(noise(grid), changes, outputs, {"grid.blocks": blocks}, ranks=ranks)
            for ranks, blocks in ((1, 1), (1, 6), (3, 3))]
    for name in ("history.csv", "average.line.csv"):
        assert len({(run.directory / name).read_text() for run in runs}) == 1
    assert np.isposinf(runs[0].history["c"]).all()


def test_a_sum_is_good_to_the_last_digit(mhd):
    """The large terms cancel, and each is 1e15 times the sum."""
    formula = "if(x < 0.25, 1e15*(y - 0.5), 1/3)"
    run = mhd(STILL, {"time.end": 0}, columns(sum=("integral", formula)))
    assert run.history["sum"] == pytest.approx(0.25, rel=3e-16)
