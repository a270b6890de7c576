"""How long the search for the least disruption goes on, and in what portions."""

from typing import NamedTuple

from heuristics.local_search.setting import Setting

#: Descents in each round.
CHILDREN = 4
#: With fewer scans than this, a descent cannot mend what a crossover breaks.
SCANS_TO_MEND = 15
LEAST_WORK = 50_000
#: The last step of a repair starts small, and its descents grow up to this much if there is a lot to gain.
MOST_GROWTH = 16


class _Kind(NamedTuple):
    """The pace for one kind of instance. A scan is the work of pricing each job at each place of one machine."""

    scans: int
    population: int
    patience: int
    agreement: int
    rounds: int
    #: Where the most work binds, descents are shortened to leave this many rounds.
    fewest_rounds: int
    most_work: float


#: In the steps of a repair a planner is waiting, and a crossover would break the limit on moves.
_FEW_MOVES = _Kind(scans=60, population=1, patience=2, agreement=1, rounds=12, fewest_rounds=12, most_work=2e8)
_ANY_MOVES = _Kind(scans=100, population=1, patience=2, agreement=1, rounds=16, fewest_rounds=12, most_work=4e8)
_SIMPLE = _Kind(scans=70, population=8, patience=2, agreement=2, rounds=40, fewest_rounds=36, most_work=3.2e9)
_CHANGEOVERS = _Kind(scans=800, population=16, patience=12, agreement=3, rounds=140, fewest_rounds=16, most_work=2e9)
#: Parents seldom give their machines the same work, so their children are little better than chance.
_MACHINES = _Kind(scans=4000, population=1, patience=8, agreement=3, rounds=100, fewest_rounds=12, most_work=2e9)


class Pace(NamedTuple):
    #: The work of one descent.
    work: int
    #: How many orders are kept to breed from. With one, each descent goes on from the best.
    population: int
    #: A population is given up after this many rounds with no gain.
    patience: int
    #: The search ends when this many populations have ended at the best value, or after this many rounds.
    agreement: int
    rounds: int
    #: Each round that gains doubles the work of a descent, up to this.
    grown_work: int

    @classmethod
    def of(cls, setting: Setting, effort: float) -> "Pace":
        kind = _kind_of(setting)
        scan = setting.size**2 / setting.machines
        most_in_a_descent = kind.most_work / CHILDREN / kind.fewest_rounds
        work = min(max(kind.scans * scan, LEAST_WORK), most_in_a_descent)
        grown_work = min(MOST_GROWTH * work, most_in_a_descent) if kind is _ANY_MOVES else work
        rounds = min(kind.rounds, round(kind.most_work / CHILDREN / work))
        pace = cls(int(effort * work), kind.population, kind.patience, kind.agreement, rounds, int(effort * grown_work))
        if work < SCANS_TO_MEND * scan:
            return pace._replace(population=1, agreement=1)
        return pace

    @property
    def for_ties(self) -> "Pace":
        """The pace for the cost, once the disruption is settled."""
        patience = max(self.patience // 3, 1)
        return self._replace(patience=patience, agreement=1, rounds=self.rounds // 3, grown_work=self.work)


def _kind_of(setting: Setting) -> _Kind:
    if setting.moves is not None:
        return _FEW_MOVES if setting.counts_moves else _ANY_MOVES
    if setting.changeover:
        return _CHANGEOVERS
    return _SIMPLE if setting.is_simple else _MACHINES
