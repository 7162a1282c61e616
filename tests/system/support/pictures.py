"""Looks at the pictures that the tools draw."""
import matplotlib.image


def is_drawn(path):
    return matplotlib.image.imread(path)[..., :3].std() > 0.05
