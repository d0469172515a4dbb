"""Methods that misbehave. They are in a module of their own so that workers can import them."""

import os
import time
from pathlib import Path

from attrs import frozen

import cutline
from cutline.planners import Exact


@frozen
class Crash(cutline.Pricing):
    def quote(self, scene, memory):
        os._exit(7)


@frozen
class Fussy(cutline.Pricing):
    def quote(self, scene, memory):
        return cutline.Quote(scene.worth)

    def refusal(self, problem):
        return "it is fussy"


@frozen
class Late(cutline.Pricing):
    def quote(self, scene, memory):
        if scene.decision == 1:
            time.sleep(1)
        return cutline.Quote(scene.worth)


@frozen
class Stall(cutline.Pricing):
    """The first process to get here leaves its id in `note` and waits to be killed."""

    note: str = ""

    def quote(self, scene, memory):
        try:
            with Path(self.note).open("x") as file:
                file.write(f"{os.getpid()}\n")
        except FileExistsError:
            return cutline.Quote(scene.worth)
        time.sleep(60)
        raise TimeoutError


@frozen
class Broken(cutline.Planner):
    def plan(self, window):
        raise KeyError("lost")


@frozen
class Idle(cutline.Planner):
    """It scraps everything, or everything once it has made `after` pieces."""

    after: int = 0

    def plan(self, window):
        if window.made.sum() < self.after:
            return Exact().plan(window)
        return cutline.Plan([cutline.Step(0, window.length)])


@frozen
class Wrapper(cutline.Planner):
    inner: cutline.Planner
    extra: object = None

    def plan(self, window):
        return self.inner.plan(window)


@cutline.hookimpl
def cutline_pricing():
    return {"crash": Crash, "fussy": Fussy, "late": Late, "stall": Stall}
