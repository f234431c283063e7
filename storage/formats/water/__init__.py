"""Records of water level and of waves."""
