"""Products, stock, machine rules and cuts. Lengths are whole grid cells; x runs along the stock."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
