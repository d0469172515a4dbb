"""Planners: each turns a window into a plan. One file per method."""
