"""The seeds and the parts of cases that are drawn at random."""
import os

import pytest


def seeds(count):
    """Without --all, a quarter of them"""
    asked = int(os.environ.get("SWME_TEST_SEEDS", 0))
    return pytest.mark.parametrize("seed", range(asked) or [
        pytest.param(seed, marks=[pytest.mark.study] * (4 * seed >= count)) for seed in range(count)])


def waves(draw, height, length):
    terms = (f"{draw.uniform(0, height):.4f}*sin({draw.uniform(-9, 9) / length:.4f}*x + "
             f"{draw.uniform(-9, 9) / length:.4f}*y + {draw.uniform(0, 6):.2f})" for _ in range(2))
    return f"({' + '.join(terms)})"
