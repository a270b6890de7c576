"""The quick neighbourhood: moving or swapping single jobs, where Lemma 1 holds and moves are not counted."""
