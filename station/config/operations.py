"""[schedule], [storm], [alerts] and [retention]: running with nobody there."""

from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from station.config.cron import cron_trigger
from station.config.section import Section


class ScheduleConfig(Section):
    every_s: int | None = Field(default=None, ge=1, le=7 * 86400)
    """Seconds from one round to the next, counted from midnight. Hourly without this or cron."""
    cron: str | None = None
    """Five cron fields in the site's time zone, such as "0 6-18/2 * * *"."""
    min_sun_deg: float = Field(default=3, ge=-90, le=90)
    """A round is taken only if the sun is this high throughout. -90 takes every one."""
    late_s: float = Field(default=120, ge=1)
    """A round that cannot begin this soon after its time is recorded as missed."""
    job_limit_s: int = Field(default=1800, ge=1)
    """Processing and other background jobs are ended after this long, and resume later."""

    @model_validator(mode="after")
    def _one_rule(self) -> Self:
        if self.cron and self.every_s:
            raise ValueError("every_s and cron are both set; remove one")
        return self

    @field_validator("cron")
    @classmethod
    def _valid_cron(cls, cron: str) -> str:
        cron_trigger(cron)
        return cron


class StormConfig(Section):
    wave_height_m: float | None = Field(default=None, gt=0)
    """Keep frame sequences while the wave record or the radar shows at least this height."""


class AlertsConfig(Section):
    webhook: str | None = Field(default=None, repr=False)
    """An HTTP address that is sent each alert as JSON. ${NAME} is filled from the environment."""
    heartbeat: str | None = Field(default=None, repr=False)
    """An HTTP address that is requested after each round that stored every view.

    Give that of a dead-man service, which tells you when the requests stop.
    """
    failed_rounds: int = Field(default=2, ge=1)
    """Captures count as stopped after this many rounds in a row have stored nothing."""
    low_disk_gb: float = Field(default=10, ge=0)
    """The disk counts as low under this much free space, or two weeks from it. 0 is never."""
    rounds_without_line: int = Field(default=3, ge=0)
    """A view counts as blind after so many daylight rounds in a row gave nothing. 0 is never."""
    unwatched_views: tuple[str, ...] = ()
    """Presets that raise no alert when they give no position, such as one that looks out to sea."""
    processing_lag_s: float = Field(default=3 * 3600, ge=0)
    """Processing counts as behind once a round has waited this long. 0 is never."""
    tide_lag_s: float = Field(default=6 * 3600, ge=0)
    """The tide record counts as ended once an image is this much later than it. 0 is never."""
    upload_gap_s: float = Field(default=36 * 3600, ge=0)
    """A camera that uploads its images counts as down after this long without one. 0 is never."""

    @field_validator("webhook", "heartbeat")
    @classmethod
    def _web_address(cls, address: str) -> str:
        if not address.startswith(("http://", "https://", "${")):
            raise ValueError("it must begin with https:// or http://, or be like ${WEBHOOK_URL}")
        return address


class RetentionConfig(Section):
    min_free_gb: float = Field(default=5, ge=0)
    """Below this, the oldest files that can be made again are deleted."""
    reserve_gb: float = Field(default=2, ge=0)
    """Below this, or a tenth of a small disk, rounds go on but no storm sequence is stored."""
    sequence_days: float | None = Field(default=None, gt=0)
    """Storm sequences and handled inbox files are deleted at this age. By default never."""
    sequences_for_space: bool = False
    """Delete the oldest of them too, such as raw radar files, to free min_free_gb."""
    derived_days: float | None = Field(default=None, gt=0)
    """Mosaics, panoramas and thumbnails are deleted at this age, and made again when needed."""
    original_days: float | None = Field(default=None, gt=0)
    """Processed images of original_kinds are deleted at this age. By default never."""
    originals_for_space: bool = False
    """Delete the oldest of them too, if nothing else frees min_free_gb."""
    original_kinds: tuple[Literal["snap", "timex", "var", "bright", "dark"], ...] = (
        "snap",
        "bright",
        "dark",
    )
    """The kinds that may go. A round that loses its timex or var keeps the line that it has."""
