"""What must hold in every problem. Each check draws one from a seed, runs it, and asserts."""
import numpy as np

from random_setting import CLOSED, OPEN, Setting
from random_states import attract, drive, quiet, wild
from run_harness import VARIABLES
from run_problems import final_state


def equilibrium_stays(mhd, seed):
    problem, speed = quiet(Setting(seed, OPEN + CLOSED), steps=60)
    assert mhd(problem).history["stray"].max() < 1e-11 * speed


def noise_does_not_grow(mhd, seed):
    """All of the noise starts as kinetic energy, and a stable state has nothing to add to it.

    The weights of a scheme's own norm differ from the volumes by less than the factor allowed.
    """
    stray = mhd(quiet(Setting(seed, OPEN + CLOSED), steps=1500, noise=1e-6)[0]).history["stray"]
    assert stray.max() < 2 * stray[0]


def bounds_hold(mhd, seed):
    setting = Setting(seed, OPEN + CLOSED)
    history = mhd(drive(setting, wild(setting, steps=40))).history
    assert history["least"].min() > -1e-9 and history["most"].max() < 1 + 1e-9
    # Gas that expands into a vacuum reaches 2 c/(gamma - 1), and isothermal gas c ln(contrast).
    # Dense gas that falls into a well drives thin gas with its ram pressure.
    falling = np.sqrt(setting.depth * setting.contrast)
    assert history["speed"].max() < 25 * history["signal"][0] + falling
    if setting.staggered and setting.field:
        # The column is relative to the present field, and round-off to the strongest so far.
        strength = np.sqrt(history["magnetic"] / history["magnetic"].max())
        assert (history["div_b"] * strength).max() < 1e-11


def totals_stay(mhd, seed):
    setting = Setting(seed, ["reflective"])
    problem = wild(setting, steps=30)
    # Gravity's energy has a truncation error between levels, and in shifted or averaged rings.
    if not setting.refined and not {"orbital_advection", "ring_average"} & set(setting.scheme):
        attract(setting, problem)
    run = mhd(problem)
    assert run.drift("mass") < 1e-13
    dyed = run.history["dyed"]
    assert np.ptp(dyed) < 1e-13 * run.history["mass"][0]
    if setting.gamma > 1 and run.summary["floored_cells"] == 0:
        energy = run.history["energy"]
        bound = run.history["gravitational"] if "self_gravity" in problem["physics"] else [0]
        change = energy[-1] - energy[0] + bound[-1] - bound[0] - run.summary["dual_energy_added"]
        assert abs(change) < 1e-12 * (energy[0] + abs(bound[0]))


def until_step(mhd, problem, steps):
    """Makes a problem end, with a snapshot, where that many steps would have left it."""
    problem["time"] = {"end": mhd(problem, {"time.max_steps": steps}).summary["time"]}
    return problem


def mirror_image_stays(mhd, seed):
    """The two halves differ by the round-off of their coordinates, which a few steps amplify."""
    setting = Setting(seed, OPEN + CLOSED, mirrored=True)
    problem = drive(setting, wild(setting, steps=5))
    state = mhd(until_step(mhd, problem, 5)).snapshot()
    for names, normal, along in ((["rho"], 1, 1), (["v1", "v2", "v3"], -1, 1),
                                 (["B1", "B2", "B3"], 1, -1)):
        scale = max(np.abs(state[name]).max() for name in names)
        for name in names:
            sign = normal if name[1:] == str(setting.mirror) else along
            image = sign * np.flip(state[name], setting.mirror - 1)
            assert np.abs(state[name] - image).max() <= 1e-6 * scale, name


def distant_change_waits(mhd, seed):
    """One fixed step cannot carry news across 96 cells, with all its stages and repairs.

    Cleaning waves and super-steps take their speed and their stages from the whole grid.
    """
    setting = Setting(seed, OPEN + CLOSED, long_axis=128)
    setting.scheme.pop("divergence", None)
    if "periodic" in setting.ends(1):
        setting.lines[1]["boundary"] = ["outflow", "outflow"]
    problem = wild(setting, steps=1, methods=["expl"])
    # So does a column.
    if "ionisation" in problem["physics"]:
        problem["physics"]["ionisation"] = {"rate": "1e-17/unit_rate"}
    step = mhd(problem).summary["time"]
    far = f"(1 - max({setting.place(1)} - 0.42, 0)^2)"
    changed = {f"initial.{key}": [f"{far}*({term})" for term in problem["initial"][key]]
               for key in ("v", "A")}
    # Signals may speed up so much that a step is divided, or refused. A shorter one is then tried.
    for _ in range(12):
        step /= 4
        runs = [mhd(problem, {"time": {"end": step, "step": step}}, change, status=None)
                for change in ({}, changed)]
        assert all(run.process.returncode == 0 or "is unstable" in run.message for run in runs)
        if all(run.process.returncode == 0 and run.summary["steps"] == 1 for run in runs):
            break
    assert [run.summary["steps"] for run in runs] == [1, 1]
    first, second = (run.snapshot() for run in runs)
    for name in VARIABLES:
        assert np.array_equal(first[name][:16], second[name][:16]), name


def ranks_and_restarts_agree(mhd, seed):
    setting = Setting(seed, OPEN + CLOSED, long_axis=12)
    problem = drive(setting, wild(setting, steps=8))
    whole = mhd(problem)
    blocks = {"grid.blocks": setting.pick([3, 4, 7, 12, 27])}
    stopped = mhd(problem, {"time.max_steps": 3}, blocks, ranks=3)
    resumed = mhd(problem, flags=["--restart"], into=stopped.directory)
    assert final_state(resumed) == final_state(whole)
    for total in ("dual_energy_added", "dual_energy_cells", "fallback_cells", "floored_cells"):
        assert resumed.summary[total] == whole.summary[total]


def order_of_points_is_free(mhd, seed):
    setting = Setting(seed, OPEN + CLOSED)
    problem = drive(setting, wild(setting, steps=4))
    blocks = {"grid.blocks": setting.pick([1, 1, 4])}
    plain, shuffled = (mhd(problem, blocks, {"device": device}) for device in ("cpu", "emulated"))
    assert shuffled.summary["device"] == "emulated"
    assert final_state(shuffled) == final_state(plain)
    assert shuffled.history.tobytes() == plain.history.tobytes()


PROPERTIES = {check.__name__: check for check in (
    equilibrium_stays, noise_does_not_grow, bounds_hold, totals_stay, mirror_image_stays,
    distant_change_waits, ranks_and_restarts_agree, order_of_points_is_free)}
