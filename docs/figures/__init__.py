"""The manual's pictures, all drawn from simulated data by `make figures`."""
