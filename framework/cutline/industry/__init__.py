"""The base classes from which an integrator builds the adapter for an industry.

Start with `plain.PlainAdapter`. `adapter.Adapter` lists all that an adapter may supply, and
`searching.SearchingAdapter` is for machines with too many cross-patterns to list.
"""
