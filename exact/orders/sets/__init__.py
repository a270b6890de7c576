"""The search over sets of finished jobs, which serves every field, measure and scope.

By Lemma 1 a set of jobs ends at the same time in any order, so the set is a state. With releases
that time is only the earliest possible, and each label carries its own.
"""
