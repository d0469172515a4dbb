"""An adapter of the release may use, for its own ends, a name that `Adapter` has gained since."""

import attrs
import pytest

import cutline
from cutline.industry.adapter import declared
from tests.support import glass_job


@pytest.mark.parametrize("name", ["measure", "slits", "reach_back", "refuses"])
def test_its_own_method_is_not_taken_for_the_new_attribute(name, tmp_path):
    job = glass_job(10_000)
    older = type("Older", (type(job.adapter),), {name: lambda self, thing: thing})
    adapter = older(job.adapter.spec, job.grid)
    assert declared(adapter, name) == getattr(cutline.Adapter, name)
    result = cutline.run(attrs.evolve(job, adapter=adapter))
    assert cutline.verify_folder(job, result.write(tmp_path)) == []


def test_its_hooks_still_get_a_whole_result():
    job = glass_job(10_000)

    class Older(type(job.adapter)):
        def summary(self, result: cutline.Result):
            assert isinstance(result, cutline.Result)
            return {"own": [result.job.settings.seed, len(result.decisions)]}

    result = cutline.run(attrs.evolve(job, adapter=Older(job.adapter.spec, job.grid)))
    assert result.summary["own"] == [job.settings.seed, len(result.decisions)]
