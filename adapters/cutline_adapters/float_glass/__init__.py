"""Float glass: a ribbon scored by y-bridges with liftable wheels."""
