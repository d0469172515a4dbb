"""Synthetic instances drawn as section 6 of the paper describes, in millimetres."""

import random
import tomllib
from pathlib import Path

from cutline.errors import InputError
from cutline.files import JobFile

from .job import MAX_SMALL_SIZES, Job

GROUPS = {
    f"G{number}": group
    for number, group in enumerate(
        [(5, 3), (5, 4), (6, 4), (6, 5), (7, 5), (7, 6), (8, 6), (8, 7)], start=1
    )
}
"""Each group of the paper's Table 1 has a number of small sizes and a limit on large sizes."""


def generate(smalls: int, max_sizes: int, seed: int = 0) -> Job:
    """Draw a job as the paper does.

    Args:
        smalls: The number of small sizes.
        max_sizes: The most large sizes to stock.
        seed: The seed of every random choice.

    Returns:
        A synthetic job.
    """
    text = generate_text(smalls, max_sizes, seed)
    return JobFile(Path("generated job"), tomllib.loads(text)).parse(Job)


def generate_text(smalls: int, max_sizes: int, seed: int = 0) -> str:
    """Give the job that `generate` draws, as the text of a job file."""
    if not 1 <= smalls <= MAX_SMALL_SIZES or max_sizes < 1:
        raise InputError(f"generate 1 to {MAX_SMALL_SIZES} small sizes, with a limit of 1 or more")
    # Groups that share a number of small sizes must not share their instances.
    draw = random.Random(f"{smalls} {max_sizes} {seed}").randint
    rows = "".join(
        f'    {{ name = "S{number}", length = {draw(560, 2110)}, width = {draw(370, 1560)}, '
        f"demand = {draw(1000, 50000)} }},\n"
        for number in range(1, smalls + 1)
    )
    return (
        f"# Synthetic, seed {seed}.\n"
        f'format = 3\nunit = "mm"\nmax_sizes = {max_sizes}\ndefect_rate = 0.0125\n'
        f"small = [\n{rows}]\n\n"
        "[large_range]\nlength = [4500, 6100]\nwidth = [2800, 3210]\n"
    )
