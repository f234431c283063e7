"""The shape of the beach beyond its shoreline: intertidal sand, bars, rips and wave crests."""
