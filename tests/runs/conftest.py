import pytest

pytest.register_assert_rewrite("run_harness")


@pytest.fixture
def mhd(tmp_path, tmp_path_factory):
    from run_harness import Solver
    solver = Solver(tmp_path, tmp_path_factory.mktemp("mpi"))
    yield solver
    for run in solver.runs:
        run.stop()


@pytest.fixture(scope="session")
def fault_library(tmp_path_factory):
    import faults
    return faults.build(tmp_path_factory.mktemp("faults"))


@pytest.fixture
def faulty(mhd, fault_library):
    import faults
    return faults.FaultyMachine(mhd, fault_library)
