"""Slow, obvious versions of what the solvers do. Nothing here imports the project."""

from fractions import Fraction
from itertools import combinations, permutations


def exact(number):
    return Fraction(str(float(number)))


class Problem:
    """An instance in rational arithmetic."""

    def __init__(self, planned, new, a=1, b=0, now=0):
        self.durations = [exact(p) for p in [*planned, *new]]
        self.planned, self.a, self.b = len(planned), exact(a), exact(b)
        self.promises, self.frozen, time = [], 0, Fraction(0)
        for duration in self.durations[: self.planned]:
            self.frozen += time < exact(now)
            time += duration * (self.a + self.b * time)
            self.promises.append(time)
        self.start = max([exact(now), *self.promises[: self.frozen]])

    def point(self, order, measure="total-delay"):
        assert sorted(order) == list(range(len(self.durations)))
        assert list(order[: self.frozen]) == list(range(self.frozen))
        time, cost, disruptions = self.start, 0, [0]
        for place, job in list(enumerate(order))[self.frozen :]:
            time += self.durations[job] * (self.a + self.b * time)
            cost += time
            if job < self.planned:
                disruptions.append(abs(place - job) if "shift" in measure else max(time - self.promises[job], 0))
        return cost, max(disruptions) if "max" in measure else sum(disruptions)

    def orders(self, keep_order=False):
        for rest in permutations(range(self.frozen, len(self.durations))):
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
        for point in sorted({self.point(order, measure) for order in orders or self.orders(keep_order)}):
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
