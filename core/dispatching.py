"""Share jobs out among several machines, as a planner would by hand."""

from typing import TYPE_CHECKING

import numpy as np

from core.arrays import Ints
from core.timing import finish_after

if TYPE_CHECKING:
    from core.instance import Instance


def dispatch(instance: "Instance", jobs: Ints, lanes: list[Ints], stay_home: bool) -> list[Ints]:
    """Add each job to the lane where it ends first. With `stay_home`, a planned job goes to its own machine."""
    free = instance.free_times.copy()
    set_up_for = instance.set_up_for.copy()
    for machine, lane in enumerate(lanes):
        if len(lane):
            free[machine] = instance.time(lane, machine)[1][-1]
            set_up_for[machine] = instance.families.of_jobs[lane[-1]]
    chosen = np.zeros(len(jobs), np.int64)
    for place, job in enumerate(jobs.tolist()):
        family = instance.families.of_jobs[job]
        starts = np.maximum(free + instance.families.times[set_up_for, family], instance.releases[job])
        finishes = finish_after(starts, instance.machine_durations[job], instance.a, instance.b)
        machine = int(instance.homes[job] if stay_home and job < len(instance.planned) else finishes.argmin())
        chosen[place] = machine
        free[machine] = finishes[machine]
        set_up_for[machine] = family
    return [np.concatenate([lane, jobs[chosen == machine]]) for machine, lane in enumerate(lanes)]
