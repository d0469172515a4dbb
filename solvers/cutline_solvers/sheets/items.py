"""Programs may import `read_items` from here. It lives in `reading`."""

from .reading import read_items as read_items
