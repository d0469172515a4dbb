"""Random instances as in section 5.1.2 of Neidlein, Vianna, Arenales and Wäscher (2008).

A product that rounds down to an area below 4 is drawn again.
"""

import itertools
import math
import random

from cutline.errors import InputError

from .model import MAX_PIECES, Defect, Plate, Product

CLASSES = tuple(
    itertools.product(
        ((600, 600), (900, 400), (1200, 300)), (5, 10), ((1, 3_600), (1, 18_000), (10_800, 18_000))
    )
)
"""Each class has a plate size, a number of products and their range of areas (Table 8)."""
DEFECTS = (
    *((60, 60), (105, 35), (35, 105)),
    *((120, 120), (210, 70), (70, 210)),
    *((170, 170), (285, 95), (95, 285)),
)
"""The defects are small, medium and large. Each comes square, lying and standing (Table 6).

They are numbered as in Table 12.
"""


def generate(problem_class: int, defect_type: int, seed: int = 0) -> Plate:
    """Draw an instance of class 1 to 18 with a defect of type 1 to 9.

    As in the paper, one class and seed keep their products whatever the defect.

    Args:
        problem_class: It sets the plate and its products.
        defect_type: It sets the defect.
        seed: The seed of every random choice.

    Returns:
        A synthetic problem.

    Raises:
        InputError: For a class or type out of range.
    """
    for name, number, choices in (
        ("class", problem_class, CLASSES),
        ("defect", defect_type, DEFECTS),
    ):
        if not 1 <= number <= len(choices):
            raise InputError(f"{name} must be from 1 to {len(choices)}, not {number}")
    (length, width), count, areas = CLASSES[problem_class - 1]
    draw = random.Random(f"{problem_class} {seed}")
    products: list[Product] = []
    while len(products) < count:
        area = draw.uniform(*areas)
        # Equation 14 bounds the length's share of length plus width, so that the product fits.
        low = area / (area + width**2)
        high = length**2 / (area + length**2)
        share = draw.uniform(max(0.1, low), min(0.9, high))
        along = math.sqrt(area * share / (1 - share))
        size = math.floor(along), math.floor(area / along)
        if math.prod(size) * MAX_PIECES >= length * width:  # else it rounded down to a speck
            products.append(Product(str(len(products) + 1), *size))
    extent = DEFECTS[defect_type - 1]
    draw = random.Random(f"{problem_class} {seed} {defect_type}")
    x = draw.randint(0, length - extent[0])
    y = draw.randint(0, width - extent[1])
    return Plate(length, width, products, [Defect(x, y, *extent)])


def job_text(problem_class: int, defect_type: int, seed: int) -> str:
    """Write the instance that `generate` draws as a job file."""
    plate = generate(problem_class, defect_type, seed)
    (d,) = plate.defects
    lines = [
        f"# Synthetic: class {problem_class}, defect type {defect_type}, seed {seed}.",
        "format = 3",
        "products = [",
        *(
            f'  {{ name = "{p.name}", length = {p.length}, width = {p.width} }},'
            for p in plate.products
        ),
        "]",
        "",
        "[stock]",
        f"length = {plate.length}",
        f"width = {plate.width}",
        f"defects = [{{ x = {d.x}, y = {d.y}, length = {d.length}, width = {d.width} }}]",
    ]
    return "\n".join(lines)
