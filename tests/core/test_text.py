import numpy as np
import pytest

from core.origin import Origin
from core.text.orders import unused_dates_missed
from rushfront import Instance, Job, append_new


@pytest.mark.parametrize(("weight", "missed"), [(1, 1), (2, 0)])
def test_an_unused_date_has_the_tolerance_of_a_promise(weight, missed):
    origin = Origin(unused_dates=("Due",), unused_times=np.array([1 - 1e-13]))
    instance = Instance([Job("A", 1, weight)], _origin=origin)
    assert unused_dates_missed(append_new(instance)) == missed
