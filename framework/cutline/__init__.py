"""Cutline decides where to cut defective material while it moves past a scanner."""
