"""Measuring the bars of a station's rounds, apart from the rest of processing."""

from station.jobs.morphology.surf_measuring import find_surf, surf_settings
from station.jobs.pipeline.rounds import RoundReader, render
from storage import images, shorelines, surf


def measure_rounds(station):
    reader, settings = RoundReader(station), surf_settings(station)
    for round_ in images.rounds(station.db):
        rendering = render(station.root, reader.read(round_))
        line = shorelines.of_round(station.db, round_.id).line
        surf.save(station.db, round_.id, find_surf(station.root, rendering, line, settings))
