"""Made-to-measure roller blinds, cut in shelves from rolls of flawed fabric.

A *shelf* is a strip across the roll, with blinds side by side: the first stage of a two-stage
guillotine pattern. `costs` prices the orders, `window` chains shelves through a window, `shelves`
finds the best sets of blinds for one shelf, and `placement` fits a set between the flaws.
"""
