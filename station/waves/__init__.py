"""Linear wave theory, spectral inversion and bed levels, shared by video, radar and satellite."""
