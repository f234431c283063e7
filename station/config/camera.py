"""[camera], [capture] and [[presets]]."""

import difflib
from dataclasses import replace
from itertools import pairwise
from typing import Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from station.camera.addresses import parse_control, video_kind
from station.camera.profiles import PROFILES, Mount, Profile, ZoomTable
from station.config.section import Section
from storage.errors import InputError

Setting = Literal[
    "auto framing",
    "digital zoom",
    "exposure",
    "focus",
    "menu",
    "night mode",
    "slow shutter",
    "stabiliser",
    "standby timers",
    "tele convert",
    "visibility enhancer",
    "white balance",
    "wide dynamic range",
]


class ProfileConfig(Section):
    units_per_deg: float | None = Field(default=None, gt=0)
    """Position steps per degree. A model that is not built in needs it."""
    pan_deg: tuple[float, float] | None = None
    """The lowest and highest pan; [-170, 170] for a model that is not built in."""
    tilt_deg: tuple[float, float] | None = None
    """The lowest and highest tilt on a desktop; [-30, 90] for a model that is not built in."""
    zoom_table: ZoomTable | None = None
    """Pairs of magnification and zoom position, such as [[1, 0], [2, 0x1606], [18, 0x4000]]."""
    nibbles: tuple[Literal[4, 5], Literal[4, 5]] | None = None
    """The bytes that pan and tilt each take in a packet, usually [4, 4]."""
    pan_positive: Literal["right", "left"] | None = None
    """The way that the camera's own pan numbers grow."""
    pan_speed: int | None = Field(default=None, ge=1, le=0x7F)
    """The pan speed code of a move."""
    tilt_speed: int | None = Field(default=None, ge=0, le=0x7F)
    """The tilt speed code; 0 where the pan speed serves both axes."""
    lacks: tuple[Setting, ...] | None = None
    """Settings that are never sent, and so never warned of."""

    @field_validator("pan_deg", "tilt_deg")
    @classmethod
    def _ascending(cls, limits: tuple[float, float]) -> tuple[float, float]:
        if limits[0] >= limits[1]:
            raise ValueError("the first limit must be below the second; write [low, high]")
        return limits

    @field_validator("zoom_table")
    @classmethod
    def _rising(cls, table: ZoomTable) -> ZoomTable:
        rises = all(a[0] < b[0] and a[1] < b[1] for a, b in pairwise(table))
        if not (table and rises and table[0][0] == 1 and 0 <= table[0][1] <= table[-1][1] < 2**16):
            raise ValueError("begin with [1, 0], and let both numbers rise, positions up to 0xFFFF")
        return table


class VideoConfig(Section):
    """How a camera's video is read, whether it is the head's or a fixed one's."""

    recovery_s: float = Field(default=30, ge=0, le=600)
    """How long a round waits for a silent camera, at its start or later."""
    video_latency_s: float = Field(default=1, ge=0, le=60)
    """The most that a live picture lags the scene. Frames are dropped for this long."""
    video_timeout_s: float = Field(default=10, gt=0, le=120)
    """A live stream that gives no new picture for this long is reopened."""
    detect_frozen: bool = True
    """Drop live frames that exactly repeat a recent one. Turn it off for a test pattern."""
    interlaced: bool | None = None
    """By default as the stream says, and true for an analogue model on a capture device."""
    video_options: dict[str, str | int] = Field(default_factory=dict, repr=False)
    """FFmpeg input options, such as { standard = "NTSC", channel = 1, video_size = "720x480" }."""

    @field_validator("control", "video", check_fields=False)
    @classmethod
    def _known_address(cls, address: str | None, info: ValidationInfo) -> str | None:
        try:
            if address and info.field_name == "video":
                video_kind(address)
            elif address is not None and info.field_name == "control" and "${" not in address:
                parse_control(address)
        except InputError as error:
            raise ValueError(error.cause) from None
        return address


class CameraConfig(VideoConfig):
    model: str = "evi-d70"
    """A built-in profile (see docs/camera.md), or a name of your own with [camera.profile]."""
    control: str
    """serial:///dev/ttyUSB0, visca-ip://HOST, tcp://HOST:PORT or udp://HOST:PORT."""
    video: str = Field(min_length=1, repr=False)
    """A device such as /dev/video0, an RTSP or HTTP URL, or a file or folder to replay.

    ${NAME} is filled from the environment, which keeps a password out of this file.
    """
    mount: Mount = "desktop"
    """Use "ceiling" if the camera hangs upside down with its picture flipped."""
    baud: int = Field(default=9600, ge=1200, le=921600)
    """The serial line's speed, as set on the camera."""
    address: int = Field(default=1, ge=1, le=7)
    """The camera's place in a serial chain."""
    reply_port: int = Field(default=52381, ge=0, le=65535)
    """The local port for visca-ip. Sony cameras answer to 52381; 0 takes any free one."""
    reply_timeout_s: float = Field(default=1, gt=0, le=30)
    """How long to wait for a reply before sending again."""
    trust_model: bool = False
    """Use model even if the camera says that it is another, or gives an unknown id."""
    profile: ProfileConfig | None = None
    """Describes a model that is not built in, or corrects one that is."""

    @property
    def model_profile(self) -> Profile:
        """The model's profile, with the user's corrections and the mount applied."""
        own = self.profile.model_dump(exclude_none=True) if self.profile else {}
        base = PROFILES.get(self.model.lower()) or Profile(self.model, own["units_per_deg"])
        return replace(base, **own).mounted(self.mount)

    @model_validator(mode="before")
    @classmethod
    def _has_a_head(cls, keys: Any) -> Any:
        # With an unknown key, that one may be a misspelt control.
        known = isinstance(keys, dict) and keys.keys() <= cls.model_fields.keys()
        if known and "control" not in keys:
            raise ValueError(
                "camera.control is missing; add it. A fixed camera needs no [camera]: "
                "put its video under its own [[presets]]"
            )
        return keys

    @model_validator(mode="after")
    def _usable_profile(self) -> Self:
        if self.model.lower() not in PROFILES and not (self.profile and self.profile.units_per_deg):
            close = difflib.get_close_matches(self.model.lower(), PROFILES, n=1)
            hint = f"did you mean {close[0]}? Use" if close else "use"
            raise ValueError(
                f"model {self.model!r} is not built in; {hint} one of {', '.join(PROFILES)}, "
                "or describe it under [camera.profile], starting with units_per_deg"
            )
        profile = self.model_profile
        for limits, nibbles in zip(
            (profile.pan_deg, profile.tilt_deg), profile.nibbles, strict=True
        ):
            if max(map(abs, limits)) * profile.units_per_deg >= 16**nibbles / 2 - 1:
                raise ValueError(
                    f"the profile's range does not fit in {nibbles} nibbles; "
                    "check units_per_deg and nibbles"
                )
        return self


class CaptureConfig(Section):
    exposure_s: float = Field(default=600, gt=0, le=7200)
    """How long each preset is watched."""
    rate_hz: float = Field(default=2, gt=0, le=120)
    """Frames used per second."""
    settle_s: float = Field(default=2, ge=0, le=300)
    """The pause after a move, for the mount to stop shaking and the exposure to adapt."""
    lock_exposure: bool = True
    """Hold exposure and white balance through each view, once they have settled."""
    min_coverage: float = Field(default=0.5, ge=0, le=1)
    """A view is refused if the video was live for less than this share of its exposure."""
    image_format: Literal["png", "jpg"] = "png"
    """PNG is exact; JPEG needs about a fifth of the disk."""
    lossless_sequences: bool = False
    """Keep storm sequences exactly (FFV1) instead of as Motion JPEG."""

    @property
    def frames_expected(self) -> int:
        return max(1, round(self.exposure_s * self.rate_hz))


class PresetConfig(VideoConfig):
    name: str = Field(min_length=1, max_length=60)
    """The view's name. Calibrations and images are filed under it, so keep it."""
    number: int | None = Field(default=None, ge=0)
    """N of cN in Argus names. By default N of a name like "c3", else the place in the list."""
    video: str | None = Field(default=None, min_length=1, repr=False)
    """This view's own fixed camera, written like camera.video. The view then needs no [camera]."""
    pan_deg: float | None = Field(default=None, ge=-180, le=180)
    """Right of the head's home position. A fixed or ingested view has none."""
    tilt_deg: float | None = Field(default=None, ge=-90, le=90)
    """Above level, so a beach view is negative."""
    zoom: float = Field(default=1, ge=1)
    """Optical magnification."""
    focus: int | None = Field(default=None, ge=0, le=0xFFFF)
    """A fixed focus position from `camera status`. By default the camera focuses, then holds."""
    head: str | None = Field(default=None, min_length=1)
    """For ingested views: a name for the pan-tilt head that took them. Its presets share lenses."""
    handheld: bool = False
    """Photographs from one place, each with its own size, focal length and aim, as in CoastSnap."""
    position: tuple[float, float, float] | None = None
    """The surveyed easting, northing and height of the lens, which `calibrate pose` then holds."""

    @property
    def aimed(self) -> bool:
        """Whether the head takes this view."""
        return self.pan_deg is not None or self.tilt_deg is not None

    @model_validator(mode="after")
    def _fixed_or_aimed(self) -> Self:
        if self.video and (self.aimed or self.zoom != 1 or self.focus is not None):
            raise ValueError(
                f"preset {self.name!r} has its own video, so it is a fixed camera and is not "
                "aimed; remove its video, or its pan_deg, tilt_deg, zoom and focus"
            )
        if self.head and (self.video or self.handheld):
            raise ValueError(
                f"preset {self.name!r} is a camera of its own, so it is on no head; remove head"
            )
        stray = sorted(self.model_fields_set & VideoConfig.model_fields.keys())
        if stray and not self.video:
            raise ValueError(
                f"preset {self.name!r} has {stray[0]} but no video of its own; "
                "add video, or move the key to [camera]"
            )
        return self
