"""Trays of buns, cut around the bad ones into packs and part-packs."""
