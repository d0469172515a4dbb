from pathlib import Path

from cutline.testing import parametrize_with_checks


@parametrize_with_checks([Path(__file__).with_name("job.toml")])
def test_fabric(job, check):
    check(job)
