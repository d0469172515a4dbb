"""Lumber: boards crosscut to a cutting bill, with their four faces unrolled."""
