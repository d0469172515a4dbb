"""The checks on messages about stock: what is new, what is repeated and what is refused."""
