"""Slow, obvious versions of what the solvers do. Nothing here imports the project."""

from fractions import Fraction
from itertools import combinations, permutations


def exact(number):
    return Fraction(str(float(number)))


class Problem:
    """An instance in rational arithmetic. A job is a duration, or anything with the fields of a shop's job."""

    def __init__(self, planned, new, a=1, b=0, now=0):
        def column(field, default):
            values = [getattr(job, field, None) for job in [*planned, *new]]
            return [default if value is None else exact(value) for value in values]

        self.durations = [exact(getattr(job, "duration", job)) for job in [*planned, *new]]
        self.weights, self.releases, self.promises = column("weight", 1), column("release", 0), column("due", None)
        self.deadlines, self.decline_costs = column("deadline", None), column("decline_cost", None)
        self.planned, self.a, self.b = len(planned), exact(a), exact(b)
        self.frozen, self.start, self.started_in_time, time = 0, exact(now), True, Fraction(0)
        for job in range(self.planned):
            frozen = max(time, self.releases[job]) < exact(now)
            time = self.finish(job, time)
            self.promises[job] = time if self.promises[job] is None else self.promises[job]
            if frozen:
                self.frozen, self.start = job + 1, max(self.start, time)
                self.started_in_time &= self.deadlines[job] is None or time <= self.deadlines[job]

    def finish(self, job, free):
        start = max(free, self.releases[job])
        return start + self.durations[job] * (self.a + self.b * start)

    def point(self, order, measure="total-delay"):
        """Return the cost and the disruption, or None if a deadline is missed."""
        assert len(set(order)) == len(order)
        assert list(order[: self.frozen]) == list(range(self.frozen))
        time, parts = self.start, [0]
        cost = sum(self.decline_costs[job] for job in range(len(self.durations)) if job not in order)
        for place, job in list(enumerate(order))[self.frozen :]:
            time = self.finish(job, time)
            if self.deadlines[job] is not None and time > self.deadlines[job]:
                return None
            cost += self.weights[job] * time
            delay = 0 if self.promises[job] is None else max(time - self.promises[job], 0)
            if "shift" in measure:
                parts.append(abs(place - job) * (job < self.planned))
            else:
                parts.append({"total-delay": self.weights[job] * delay, "max-delay": delay}.get(measure, delay > 0))
        return (cost, max(parts) if "max" in measure else sum(parts)) if self.started_in_time else None

    def orders(self, keep_order=False):
        jobs = range(self.frozen, len(self.durations))
        optional = [job for job in jobs if self.decline_costs[job] is not None]
        for count in range(len(optional) + 1):
            for declined in combinations(optional, count):
                for rest in permutations(job for job in jobs if job not in declined):
                    plan = [job for job in rest if job < self.planned]
                    if not keep_order or plan == sorted(plan):
                        yield (*range(self.frozen), *rest)

    def merges(self):
        """The orders that keep the plan and run new jobs shortest first."""
        jobs = len(self.durations)
        for places in combinations(range(self.frozen, jobs), jobs - self.planned):
            plan, new = (
                iter(range(self.planned)),
                iter(sorted(range(self.planned, jobs), key=self.durations.__getitem__)),
            )
            yield [next(new if place in places else plan) for place in range(jobs)]

    def front(self, measure="total-delay", keep_order=False, orders=None):
        front = []
        for point in sorted({self.point(order, measure) for order in orders or self.orders(keep_order)} - {None}):
            if not front or point[1] < front[-1][1]:
                front.append(point)
        return [(float(cost), float(disruption)) for cost, disruption in reversed(front)]


def dominates(one, other):
    return one[0] <= other[0] and one[1] <= other[1] and tuple(one) != tuple(other)


def peel_fronts(points):
    ranks, rank = {}, 0
    while len(ranks) < len(points):
        left = [k for k in range(len(points)) if k not in ranks]
        ranks |= {k: rank for k in left if not any(dominates(points[other], points[k]) for other in left)}
        rank += 1
    return [ranks[k] for k in range(len(points))]


def crowding_distances(points):
    """Deb's formula, for distinct points."""
    ranks, distances = peel_fronts(points), [0.0] * len(points)
    for rank in set(ranks):
        for objective in range(2):
            members = sorted((k for k in range(len(points)) if ranks[k] == rank), key=lambda k: points[k][objective])
            values = [points[k][objective] for k in members]
            distances[members[0]] = distances[members[-1]] = float("inf")
            for place in range(1, len(members) - 1):
                distances[members[place]] += (values[place + 1] - values[place - 1]) / (values[-1] - values[0])
    return distances


def single_linkage(points, count):
    """Merge the two nearest clusters until `count` are left."""

    def link(pair):
        return min(abs(complex(*points[x]) - complex(*points[y])) for x in pair[0] for y in pair[1])

    clusters = [(k,) for k in range(len(points))]
    while len(clusters) > count:
        one, other = min(combinations(clusters, 2), key=link)
        clusters = [cluster for cluster in clusters if cluster not in (one, other)] + [tuple(sorted(one + other))]
    return sorted(clusters)
