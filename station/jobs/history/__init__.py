"""The shoreline history: measuring, reviewing, analysing, importing and exporting it."""
