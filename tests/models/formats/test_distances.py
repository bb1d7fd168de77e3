import typing

import numpy as np
import pytest

from truegap.models.formats import distances


@pytest.mark.parametrize("metric", typing.get_args(distances.Metric))
def test_plain_python_gives_the_same_bits_as_the_kernel(metric, monkeypatch):
    """Fingerprints hang on them."""
    points = np.random.default_rng(0).uniform(-90, 90, (50, 3))
    for rounding, dimensions in zip(typing.get_args(distances.Rounding), (2, 3, 2, 3), strict=True):
        tables = []
        for limit in (0, 10**6):
            monkeypatch.setattr(distances, "_MOST_INTERPRETED", limit)
            monkeypatch.setattr(distances, "_MOST_UNCOMPILED_ON_A_SPHERE", limit)
            tables.append(distances.distance_matrix(*[points[:, :dimensions]] * 2, metric, rounding).tobytes())
        assert tables[0] == tables[1]
