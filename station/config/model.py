"""The whole of station.toml."""

import re
from typing import Self

from pydantic import Field, model_validator

from station.config.camera import CameraConfig, CaptureConfig, PresetConfig
from station.config.dashboard import DashboardConfig
from station.config.drift import DriftConfig
from station.config.history import HistoryConfig
from station.config.inbox import InboxConfig
from station.config.morphology import MorphologyConfig
from station.config.mosaic import IngestConfig, MosaicConfig
from station.config.operations import AlertsConfig, RetentionConfig, ScheduleConfig, StormConfig
from station.config.outlook import CitationConfig, ReportConfig, ZoneConfig
from station.config.remote import RadarConfig, SatelliteConfig
from station.config.runup import RunupConfig
from station.config.section import Section
from station.config.shoreline import ShorelineConfig
from station.config.site import GridConfig, SiteConfig
from station.config.water import FeedConfig, TideConfig, WavesConfig


class StationConfig(Section):
    site: SiteConfig
    grid: GridConfig | None = None
    camera: CameraConfig | None = None
    capture: CaptureConfig = Field(default_factory=CaptureConfig)
    presets: tuple[PresetConfig, ...] = ()
    schedule: ScheduleConfig = Field(default_factory=ScheduleConfig)
    storm: StormConfig = Field(default_factory=StormConfig)
    alerts: AlertsConfig = Field(default_factory=AlertsConfig)
    retention: RetentionConfig = Field(default_factory=RetentionConfig)
    ingest: IngestConfig = Field(default_factory=IngestConfig)
    inbox: InboxConfig = Field(default_factory=InboxConfig)
    drift: DriftConfig = Field(default_factory=DriftConfig)
    mosaic: MosaicConfig = Field(default_factory=MosaicConfig)
    shoreline: ShorelineConfig = Field(default_factory=ShorelineConfig)
    tide: TideConfig = Field(default_factory=TideConfig)
    waves: WavesConfig = Field(default_factory=WavesConfig)
    history: HistoryConfig = Field(default_factory=HistoryConfig)
    morphology: MorphologyConfig = Field(default_factory=MorphologyConfig)
    runup: RunupConfig = Field(default_factory=RunupConfig)
    radar: RadarConfig = Field(default_factory=RadarConfig)
    satellite: SatelliteConfig = Field(default_factory=SatelliteConfig)
    zones: tuple[ZoneConfig, ...] = ()
    report: ReportConfig | None = None
    citation: CitationConfig = Field(default_factory=CitationConfig)
    dashboard: DashboardConfig = Field(default_factory=DashboardConfig)

    @property
    def fixed_presets(self) -> list[PresetConfig]:
        """The views that have a camera of their own."""
        return [preset for preset in self.presets if preset.video]

    @property
    def has_cameras(self) -> bool:
        return bool(self.camera or self.fixed_presets)

    @property
    def takes_rounds(self) -> bool:
        return any(preset.video or (self.camera and preset.aimed) for preset in self.presets)

    @property
    def feeds(self) -> dict[str, FeedConfig]:
        """The feeds that are named, by the record that each fills: tides or waves."""
        named = {"tides": self.tide.feed, "waves": self.waves.feed}
        return {record: feed for record, feed in named.items() if feed}

    @property
    def preset_numbers(self) -> dict[str, int]:
        """Each preset's camera number in Argus names."""
        numbers = {}
        for place, preset in enumerate(self.presets, start=1):
            named = re.fullmatch(r"[cC](\d+)", preset.name)
            fallback = int(named[1]) if named else place
            numbers[preset.name] = fallback if preset.number is None else preset.number
        return numbers

    @model_validator(mode="after")
    def _grid_has_crs(self) -> Self:
        if self.grid and not self.site.crs:
            raise ValueError('[grid] needs site.crs; add a line like crs = "EPSG:3826" to [site]')
        return self

    @model_validator(mode="after")
    def _lift_has_slope(self) -> Self:
        if self.tide.wave_lift != "none" and self.history.slope is None:
            raise ValueError("tide.wave_lift needs the beach's slope; add slope = 0.1 to [history]")
        return self

    @model_validator(mode="after")
    def _zones_are_distinct(self) -> Self:
        names = [zone.name.casefold() for zone in self.zones]
        if twice := next((z.name for z in self.zones if names.count(z.name.casefold()) > 1), None):
            raise ValueError(f"two zones are named {twice!r}; rename one")
        return self

    @model_validator(mode="after")
    def _presets_are_distinct(self) -> Self:
        names = [preset.name.casefold() for preset in self.presets]
        for preset in self.presets:
            if names.count(preset.name.casefold()) > 1:
                raise ValueError(f"two presets are named {preset.name!r}; rename one")
        numbers = self.preset_numbers
        for name, number in numbers.items():
            if list(numbers.values()).count(number) > 1:
                raise ValueError(
                    f"preset {name!r} shares the camera number {number} with another; "
                    "give one of them its own `number`"
                )
        return self
