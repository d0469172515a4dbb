import numpy as np
import pytest

from cutline.study.estimates import ratio, student


@pytest.mark.parametrize(
    ("freedom", "tabulated"),
    [(1, 12.706), (2, 4.303), (4, 2.776), (9, 2.262), (30, 2.042), (120, 1.980), (99_999, 1.960)],
)
def test_student_matches_the_tables(freedom, tabulated):
    assert student(freedom) == pytest.approx(tabulated, abs=6e-4)


def test_the_paired_interval_of_students_sleep_data():
    gains = [1.2, 2.4, 1.3, 1.3, 0.0, 1.0, 1.8, 0.8, 4.6, 1.4]
    mean = ratio((patient, gain, 1) for patient, gain in enumerate(gains))
    assert (mean.value - mean.margin, mean.value + mean.margin) == pytest.approx(
        (0.7001, 2.4599), abs=1e-4
    )
    assert f"{mean:+.2f}" == "+1.58 ± 0.88"


def test_cutting_a_stock_again_does_not_narrow_the_interval():
    terms = [("a", 1.0, 1), ("b", 2.0, 1), ("c", 6.0, 1)]
    assert ratio(terms * 4) == ratio(terms)
    assert ratio(terms[:1] * 4).margin is None
    assert ratio([("a", 1.0, 0)]) is None


def test_the_interval_of_a_ratio_covers_the_truth_19_times_in_20():
    random, covered = np.random.default_rng(1), 0
    for _ in range(2000):
        bottoms = random.normal(10, 1, 5)
        tops = -0.25 * bottoms + random.normal(0, 0.3, 5)
        estimate = ratio(zip(range(5), tops, bottoms, strict=True))
        covered += abs(estimate.value + 0.25) <= estimate.margin
    assert 0.935 < covered / 2000 < 0.965
