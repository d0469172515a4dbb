"""Offline solvers that stand beside the online loop, one subpackage each."""
