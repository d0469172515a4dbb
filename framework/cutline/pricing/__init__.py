"""Pricing rules: each turns production so far into prices. One file per method."""
