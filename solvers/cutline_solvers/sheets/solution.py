"""Programs may import `read_solution` from here. It lives in `reading`."""

from .reading import read_solution as read_solution
