"""Cutline decides where to cut defective material while it moves past a scanner."""

import lazy_loader

from cutline.lazy import moved

__version__ = "0.3.0"

# The public names stand in the stub beside this file, and each is imported on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

moved.install()
