import pytest

pytest.register_assert_rewrite("run_harness")


@pytest.fixture
def mhd(tmp_path):
    from run_harness import Solver
    solver = Solver(tmp_path)
    yield solver
    for run in solver.runs:
        run.stop()
