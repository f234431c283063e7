"""Records of tides and waves, and the water level that they give at the shore."""
