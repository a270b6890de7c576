"""The search over sets of finished jobs, which serves every field, measure and scope.

By Lemma 1 a set of jobs ends at the same time in any order, so the set is a state. With releases,
changeovers or several machines that time is only the earliest possible, and each label carries its own.

`rules` says which sets may occur, `states` and `steps` what a state is and what can follow it, and `graph`
lists them. `labelling` then finds the Pareto points that lie in some `zones`.
"""
