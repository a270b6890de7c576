import math

import moocore
import numpy as np
import pytest

from rushfront import InputError
from validation import Reference, coverage, onvg

# Scaled, R is (1, 0), (0.4, 0.4), (0, 1), and E is (1, 0), (0.7, 0.4), (0.1, 1.2).
R = [[110, 0], [104, 8], [100, 20]]
E = [[110, 0], [107, 8], [101, 24], [107, 8], [111, 9]]


def test_the_worked_example():
    weights = np.linspace(0, 1, 51)
    scaled = (1, 0), (0.7, 0.4), (0.1, 1.2)
    quality = [min(max(w * x, (1 - w) * y) + 0.01 * (w * x + (1 - w) * y) for x, y in scaled) for w in weights]
    assert Reference(R).score(E) == pytest.approx(
        {
            "onvg": 3,
            "dav": (0 + 0.3 + 0.2) / 3,
            "dmax": 0.3,
            "ts": math.sqrt((1 / 18) / (2 / 3)),  # The nearest neighbours are 0.5, 0.5 and 1 away.
            "ms": math.sqrt((0.9**2 + 1) / 2),
            "aq": np.mean(quality),
            "hypervolume_ratio": (0.1 * 0.4 + 0.4 * 0.7) / (0.1 * 0.4 + 0.7 * 0.6 + 1.1 * 0.1),
            "igd_plus": (0 + 0.3 + math.hypot(0.1, 0.2)) / 3,
            "additive_epsilon": 0.3,
            "optimal_share": 1 / 3,
        }
    )
    assert (coverage(R, E), coverage(E, R), onvg(E)) == (1, pytest.approx(1 / 3), 3)


def test_aq_of_one_point_by_hand():
    # For (1, 1) every weight gives max(w, 1 - w) + 0.01, and the 51 maxima sum to 38.5.
    assert Reference(R).average_quality([[110, 20]]) == pytest.approx(38.5 / 51 + 0.01)


@pytest.mark.parametrize(("size", "shift"), [(1, 0.3), (40, 0.0), (200, 0.5), (200, -0.1), (3000, 0.01)])
def test_the_fast_metrics_equal_all_pairs(size, shift):
    rng = np.random.default_rng(size)
    true, found = (np.sort(rng.random((n, 2)) ** 2, axis=0) for n in (10_000, size))
    true = (true - true[0]) / (true[-1] - true[0])
    true[:, 0], found[:, 0] = true[::-1, 0].copy(), found[::-1, 0] + shift
    before, score = found.copy(), Reference(true).score(found)
    nearest = np.array([(found - point).max(axis=1).min() for point in true])
    assert (score["dav"], score["dmax"]) == pytest.approx((nearest.mean(), nearest.max()))
    assert score["igd_plus"] == pytest.approx(moocore.igd_plus(found, true))
    assert score["additive_epsilon"] == pytest.approx(moocore.epsilon_additive(found, true))
    assert np.array_equal(found, before)


def test_a_front_of_one_point():
    score = Reference([[5, 0]]).score([[5, 0]])
    assert (score["hypervolume_ratio"], score["optimal_share"], score["ms"], score["ts"]) == (1, 1, 1, 0)


@pytest.mark.parametrize("points", [[], [1, 2], [[1, 2, 3]], [[1, math.nan]], [["a", "b"]]])
def test_bad_points_are_refused(points):
    with pytest.raises(InputError, match="points must"):
        onvg(points)
