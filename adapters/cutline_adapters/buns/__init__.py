"""Trays of buns, cut around the bad ones into packs and part-packs.

`tray` lists the best guillotine patterns of a tray, and `packs` the ways to assemble a pack from
parts. `inventory` chooses what to assemble and what to keep, and `ledger` accounts for every bun.
"""
