"""`value`: each product at its own worth. Targets act only as caps."""

from typing import Any

from attrs import frozen

from cutline.engine.scene import Scene
from cutline.model import Problem
from cutline.pricing.base import Pricing, Quote, cannot_pace


@frozen
class Value(Pricing):
    """Each product at its own worth; targets are only caps."""

    def refusal(self, problem: Problem) -> str | None:
        return cannot_pace(problem)

    def quote(self, scene: Scene, memory: Any) -> Quote:
        return Quote(scene.worth)
