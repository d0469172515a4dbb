import pytest

from cutline.plugins import registry
from tests.framework.study import troublemakers

JOB = """format = 1
adapter = "float-glass"
grades = ["seed", "stone"]
products = "products.csv"
stock = { width = 3000, length = 30000 }
line = { look_ahead = 6000, min_cut = 400, bridges = [[0, 1000, 2000, 3000]] }
classes = { plain = { seed = 1 } }
[generate]
density = 0.8
"""


@pytest.fixture
def study(tmp_path):
    """Writes a study of the small job `job.toml`, given its other keys."""
    (tmp_path / "job.toml").write_text(JOB)
    (tmp_path / "products.csv").write_text(
        "name,length,width,class\nA,1400,1000,plain\nB,900,2000,plain\n"
    )

    def write(keys, jobs='{ name = "glass", path = "job.toml" }'):
        path = tmp_path / "study.toml"
        path.write_text(f"format = 1\njobs = [{jobs}]\n{keys}", "utf-8")
        return path

    return write


@pytest.fixture
def trouble():
    registry().register(troublemakers, "troublemakers")
    yield
    registry().unregister("troublemakers")
