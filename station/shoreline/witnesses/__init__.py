"""The checks on a candidate line. They object and estimate its error; `verdict` decides."""
