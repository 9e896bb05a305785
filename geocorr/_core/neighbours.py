"""SciPy's tree of nearest neighbours, which is slow to load and so is loaded when first used."""

from typing import Any

from geocorr._core.arrays import Floats


def kd_tree(points: Floats, **options: Any) -> Any:
    """Return a `scipy.spatial.KDTree`."""
    from scipy.spatial import KDTree

    return KDTree(points, **options)
