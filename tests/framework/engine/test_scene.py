import time

import attrs
import pytest

from cutline import Configuration, Piece
from tests.support import window


def test_decide_by_and_due_name_the_same_time():
    soon = time.monotonic() + 1000
    scene = attrs.evolve(window([Configuration("A", 2, [Piece.plain(0, 2, 1)])], 10), due=soon)
    assert scene.decide_by == scene.due == soon
    assert scene.time_left() == pytest.approx(1000, abs=100)
