import pytest

pytest.register_assert_rewrite("run_harness")


@pytest.fixture
def mhd(tmp_path, tmp_path_factory):
    from run_harness import Solver
    solver = Solver(tmp_path, tmp_path_factory.mktemp("mpi"))
    yield solver
    for run in solver.runs:
        run.stop()
