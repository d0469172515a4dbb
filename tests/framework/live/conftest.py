import pytest

import cutline
from tests.framework.live.lines import Launcher, write_job


@pytest.fixture(scope="session")
def job_path(tmp_path_factory):
    return write_job(tmp_path_factory.mktemp("live"))


@pytest.fixture(scope="session")
def job(job_path):
    return cutline.load_job(job_path)


@pytest.fixture
def journal(tmp_path):
    return tmp_path / "line.db"


@pytest.fixture(scope="session")
def launcher(job_path, job):
    with cutline.Line(job):  # compiles here, so that the launcher finds the kernels cached
        pass
    with Launcher(job_path) as launcher:
        yield launcher
