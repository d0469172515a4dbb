"""The branch-and-bound and evolutionary methods of Puchinger, Raidl and Koller (2004)."""
