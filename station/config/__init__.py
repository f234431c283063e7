"""station.toml: one module per group of sections, joined in `model`."""
