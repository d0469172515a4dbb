"""Conformance checks for adapters, built-in or not. Under pytest they take three lines:

    @parametrize_with_checks(["job.toml"])
    def test_adapter(job, check):
        check(job)

A check that fails raises `AssertionError`, with a message that says what to mend.
"""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar, cast

from cutline.industry.adapter import Adapter
from cutline.testing import cutting, inputs, outputs, rules
from cutline.testing.trial import Source, Trial

__all__ = ["check_adapter", "parametrize_with_checks"]

_Test = TypeVar("_Test", bound=Callable[..., Any])

# In this order, so that the first failure is the cause and not a consequence.
_CHECKS: tuple[Callable[[Trial], None], ...] = (
    inputs.check_declaration,
    inputs.check_problem,
    inputs.check_stocks,
    inputs.check_generator,
    inputs.check_bad_defect,
    inputs.check_starter,
    rules.check_custom_rules,
    cutting.check_windows,
    cutting.check_state,
    cutting.check_methods,
    cutting.check_repeatable,
    cutting.check_restart,
    cutting.check_reach,
    cutting.check_defects_matter,
    cutting.check_verifier,
    outputs.check_summary,
    outputs.check_files,
    outputs.check_drawing,
)


def parametrize_with_checks(
    jobs: Source | Iterable[Source], *, adapter: type[Adapter[Any]] | None = None
) -> Callable[[_Test], _Test]:
    """Decorate a pytest test that takes `job` and `check`, to run every check on every job.

    Args:
        jobs: Each is the path of a job file, or its keys as a mapping.
        adapter: A class that stands in for the one that the jobs name, so that it can be checked
            before it is installed.

    Returns:
        The decorator.
    """
    import pytest

    trials = Trial.of_each(jobs, adapter)
    cases = [
        pytest.param(trial, check, id=f"{trial}-{check.__name__}")
        for trial in trials
        for check in _CHECKS
    ]
    return cast(Callable[[_Test], _Test], pytest.mark.parametrize(("job", "check"), cases))


def check_adapter(job: Source, *, adapter: type[Adapter[Any]] | None = None) -> None:
    """Run every check on one job, without pytest, and stop at the first that fails.

    Args:
        job: The path of a job file, or its keys as a mapping.
        adapter: A class that stands in for the one that the job names.

    Raises:
        AssertionError: With the requirement that is not met.
    """
    trial = Trial(job, adapter)
    for check in _CHECKS:
        check(trial)
