import pytest

import cutline
from tests.framework.live.lines import Launcher, write_job
from tests.framework.opcua.plant import BRIDGE, Plant


@pytest.fixture(scope="session")
def job_path(tmp_path_factory):
    path = write_job(tmp_path_factory.mktemp("opcua"), length=90_000)
    path.write_text(path.read_text() + "\n[stackers]\ncount = 4\n")
    return path


@pytest.fixture(scope="session")
def job(job_path):
    return cutline.load_job(job_path)


@pytest.fixture(scope="session")
def launcher(job_path, job):
    with cutline.Line(job):  # compiles here, so that the launcher finds the kernels cached
        pass
    with Launcher(job_path, BRIDGE) as launcher:
        yield launcher


@pytest.fixture(scope="session")
def bridged(launcher, job_path, tmp_path_factory):
    """One secure bridge for all tests, as it is slow to start."""
    with Plant(launcher, job_path, tmp_path_factory.mktemp("plant")) as plant:
        plant.start_bridge("--certificates", plant.pki, "--patience", 60)
        # It was given a port alone, so this shows that it binds to loopback by default.
        assert plant.running["bridge"].address("Serving OPC UA") == plant.url
        yield plant


@pytest.fixture
def plant(bridged, tmp_path):
    """That bridge, before a line with a new journal."""
    bridged.journal = tmp_path / "line.db"
    bridged.start_line()
    bridged.running["line"].address("The controller connected")
    yield bridged
    bridged.kill("line")
