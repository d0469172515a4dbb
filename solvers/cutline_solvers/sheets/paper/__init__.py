"""The branch-and-bound and evolutionary methods of Puchinger, Raidl and Koller (2004).

Where the paper leaves a choice, ours is this:

- `fffws`: Of the wagons that may leave, the one whose group has most pieces to come does.
- `bb-1`: A stripe's first stack fixes its length. First fit's stripe is the one to beat.
- `bb-2`: This and `bb-1` give up on a pattern at the paper's 3,000,000 subproblems, or after
  60,000,000 tries.
- `eaet`: Parents win binary tournaments. Under a time limit, a run that stalls is followed by a
  new one.
- `eae`: GOX and GM treat a rotated element as another type.
- `eaebb`: The stripe keeps its first element, and the search stops at 2,000 subproblems.
"""
