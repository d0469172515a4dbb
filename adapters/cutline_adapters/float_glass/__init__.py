"""Float glass: a ribbon scored by y-bridges with liftable wheels.

A *y-bridge* spans the ribbon, and carries scoring wheels at fixed positions across it. The strip
between two wheels that are down is a *lane*.
"""
