"""What a capable user would write instead: compiled textbook label setting, and an interval model in CP-SAT."""

import numpy as np
from numba import njit

from core.arrays import Floats
from rushfront import Instance


@njit
def _joined(kept: Floats, toll: float, more: Floats, cost: float, delay: float, tolerance: float) -> Floats:
    """Return the Pareto labels of one list, dearer by `toll`, and another that is shifted. Both run by rising delay."""
    labels, count, one, other = np.empty((len(kept) + len(more), 2)), 0, 0, 0
    for _ in range(len(labels)):
        if one < len(kept) and (other == len(more) or kept[one, 1] <= more[other, 1] + delay):
            label, one = (kept[one, 0] + toll, kept[one, 1]), one + 1
        else:
            label, other = (more[other, 0] + cost, more[other, 1] + delay), other + 1
        if count == 0 or label[0] < labels[count - 1, 0] - tolerance:
            count += count == 0 or label[1] > labels[count - 1, 1] + tolerance
            labels[count - 1, 0], labels[count - 1, 1] = label
    return labels[:count]


@njit
def _sweep(planned: Floats, new: Floats, a: float, b: float, is_spt: bool, tolerance: float) -> Floats:
    nothing, promise = np.empty((0, 2)), 0.0
    row = [nothing if j else np.zeros((1, 2)) for j in range(len(new) + 1)]
    for i in range(len(planned) + 1):
        time = promise = promise + planned[i - 1] * (a + b * promise) if i else 0.0
        for j in range(len(new) + 1):
            time += new[j - 1] * (a + b * time) if j else 0.0
            if is_spt and j and i < len(planned) and planned[i] <= new[j - 1]:  # The OSF cut.
                row[j] = nothing
            elif i or j:
                row[j] = _joined(row[j - 1] if j else nothing, time, row[j], time, time - promise, tolerance)
    return row[-1]


def plain_sweep(instance: Instance) -> Floats:
    """Label setting on the whole lattice, for the paper's jobs."""
    new, tolerance = np.sort(instance.new), 1e-14 * instance.append_cost
    return _sweep(instance.planned.copy(), new, instance.a, instance.b, instance.plan_is_spt, tolerance)


@njit
def _sets(jobs: Floats, planned: int, a: float, b: float, tolerance: float) -> Floats:
    new, nothing, plan_ends = len(jobs) - planned, np.empty((0, 2)), 0.0
    row, times = [nothing for _ in range(1 << new)], np.empty(1 << new)
    for i in range(planned + 1):
        plan_ends += jobs[i - 1, 0] * (a + b * plan_ends) if i else 0.0
        for done in range(1 << new):
            last = [planned + k for k in range(new) if done >> k & 1]
            start = times[done ^ 1 << (last[0] - planned)] if done else 0.0
            times[done] = time = start + jobs[last[0], 0] * (a + b * start) if done else plan_ends
            labels = nothing if i or done else np.zeros((1, 2))
            for job in last + [i - 1] * int(i > 0):
                source, weight = row[done ^ 1 << (job - planned) if job >= planned else done], jobs[job, 1]
                labels = _joined(labels, 0.0, source, weight * time, weight * max(time - jobs[job, 2], 0), tolerance)
            row[done] = labels.copy()
    return row[-1]


def plain_sets(instance: Instance) -> Floats:
    """Label setting on every set of new jobs, with weights and due dates, in the plan's order."""
    jobs = np.column_stack([instance.durations, instance.weights, instance.all_promises])
    return _sets(jobs, len(instance.planned), instance.a, instance.b, 1e-14 * instance.append_cost)


def interval_model(instance: Instance, budget: float, time_limit: float) -> tuple[float, bool]:
    """Return the least cost found within one budget, and whether it is proved. All data must be whole, and b 0."""
    from ortools.sat.python import cp_model

    model, horizon, ends, intervals, delays = cp_model.CpModel(), int(instance.horizon), [], [], []
    for job, promise in zip(instance.jobs, instance.all_promises, strict=True):
        ends.append(model.new_int_var(int(job.duration), horizon, job.name))
        intervals.append(model.new_fixed_size_interval_var(ends[-1] - int(job.duration), int(job.duration), ""))
        delays.append(model.new_int_var(0, horizon, ""))
        model.add(delays[-1] >= ends[-1] - int(promise))
    model.add_no_overlap(intervals)
    for k in range(1, len(instance.planned)):
        model.add(ends[k] >= ends[k - 1] + int(instance.durations[k]))
    weights, solver = instance.weights.astype(int).tolist(), cp_model.CpSolver()
    model.add(cp_model.LinearExpr.weighted_sum(delays, weights) <= int(budget))
    model.minimize(cp_model.LinearExpr.weighted_sum(ends, weights))
    solver.parameters.max_time_in_seconds = time_limit
    status = solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.objective_value if found else np.inf, status == cp_model.OPTIMAL
