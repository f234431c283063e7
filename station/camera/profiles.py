"""What differs between models: number formats, scales, limits and lenses.

The ids and zoom tables of the SRG and BRC models are from Sony's command lists, as transcribed in
bitfocus/companion-module-sony-visca. The H700's steps per degree are inferred from its end stops.
"""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

from storage.errors import InputError

Mount = Literal["desktop", "ceiling"]
ZoomTable = tuple[tuple[float, int], ...]

# Picture settings that only some families have. The visibility enhancer is the newer models' wide
# dynamic range, under another command.
EXTRAS = ("wide dynamic range", "visibility enhancer", "tele convert", "auto framing")


@dataclass(frozen=True)
class Aim:
    """Pan is to the right and tilt up, as seen in the picture. Zoom is magnification."""

    pan_deg: float
    tilt_deg: float
    zoom: float = 1.0

    def __str__(self) -> str:
        return f"pan {self.pan_deg:g}, tilt {self.tilt_deg:g}, zoom {self.zoom:g}"


@dataclass(frozen=True)
class Profile:
    """One model. The fields that a user may set are explained in `ProfileConfig`."""

    name: str
    units_per_deg: float
    pan_deg: tuple[float, float] = (-170, 170)
    tilt_deg: tuple[float, float] = (-30, 90)
    zoom_table: ZoomTable = ((1, 0),)
    nibbles: tuple[int, int] = (4, 4)
    pan_positive: Literal["right", "left"] = "right"
    pan_speed: int = 0x18
    tilt_speed: int = 0x14
    lacks: tuple[str, ...] = ("standby timers",)
    extras: tuple[str, ...] = EXTRAS
    gain_command: int = 0x4C
    model_id: int | None = None
    analogue: bool = False

    def mounted(self, mount: Mount) -> "Profile":
        """A flipped picture keeps up as up, so a ceiling mount only mirrors the tilt range."""
        low, high = self.tilt_deg
        return replace(self, tilt_deg=(-high, -low)) if mount == "ceiling" else self

    def aims_like(self, other: "Profile") -> bool:
        """Whether an aim gives the same codes on both."""
        keys = ("units_per_deg", "nibbles", "pan_positive", "zoom_table")
        return all(getattr(self, key) == getattr(other, key) for key in keys)

    def require_reach(self, aim: Aim) -> None:
        ranges = {
            "pan_deg": self.pan_deg,
            "tilt_deg": self.tilt_deg,
            "zoom": (1, self.zoom_table[-1][0]),
        }
        for key, (low, high) in ranges.items():
            value = getattr(aim, key)
            if not low <= value <= high:
                mount = ", or check camera.mount" if key == "tilt_deg" else ""
                raise InputError(
                    f"{key} = {value:g} is out of the {self.name}'s range; "
                    f"choose from {low:g} to {high:g}{mount}"
                )

    def position_codes(self, pan_deg: float, tilt_deg: float) -> tuple[int, int]:
        scale = self.units_per_deg
        return round(pan_deg * scale) * self._pan_sign, round(tilt_deg * scale)

    def zoom_code(self, zoom: float) -> int:
        return round(_between(math.log(zoom), [(math.log(m), c) for m, c in self.zoom_table]))

    def aim(self, pan: int, tilt: int, zoom: int) -> Aim:
        """The aim that the codes stand for.

        A limit of travel falls between two steps, so its code is read as the limit exactly.
        """
        angles = []
        for code, limits in ((pan * self._pan_sign, self.pan_deg), (tilt, self.tilt_deg)):
            stops = {round(limit * self.units_per_deg): float(limit) for limit in limits}
            angles.append(stops.get(code, round(code / self.units_per_deg, 4)))
        magnification = math.exp(_between(zoom, [(c, math.log(m)) for m, c in self.zoom_table]))
        return Aim(angles[0], angles[1], round(magnification, 4))

    @property
    def _pan_sign(self) -> int:
        return -1 if self.pan_positive == "left" else 1


def _between(x: float, points: list[tuple[float, float]]) -> float:
    for (x0, y0), (x1, y1) in pairwise(points):
        if x <= x1:
            return y0 + (y1 - y0) * max(x - x0, 0) / (x1 - x0)
    return points[-1][1]


def _lens(table: str) -> ZoomTable:
    pairs = (entry.split("=") for entry in table.split())
    return tuple((float(zoom), int(code, 16)) for zoom, code in pairs)


_D70_LENS = _lens(
    "1=0000 2=1606 3=2151 4=2860 5=2CB5 6=3060 7=32D3 8=3545 9=3727 10=38A9 11=3A42 12=3B4B "
    "13=3C85 14=3D75 15=3E4E 16=3EF7 17=3FA0 18=4000"
)
_LENS_30X = _lens("1=0000 2=16A1 3=2063 4=2628 5=2A1D 10=3486 15=3A0A 20=3D60 25=3F1E 30=4000")
_LENS_20X = _lens(
    "1=0000 2=0DC1 3=186C 4=2015 5=2594 6=29B7 8=2FB0 10=342D 12=37AA 14=3A66 16=3C9C 18=3E72 "
    "20=4000"
)
_LENS_12X = _lens(
    "1=0000 2=1800 3=2340 4=2A40 5=2F00 6=3300 7=3600 8=3880 9=3AC0 10=3CC0 11=3E80 12=4000"
)
_120DH_LENS = _lens(
    "1=0000 2=1970 3=249C 4=2B5F 5=3020 6=33C4 7=36B7 8=392F 9=3B4D 10=3D1E 11=3EAD 12=4000"
)
_A12_LENS = _lens(
    "1=0000 2=0FB4 3=1BF0 4=24C5 5=2B1E 6=2FE4 7=33A9 8=36C9 9=3983 10=3BF7 11=3E1C 12=4000"
)
_201SE_LENS = _lens(
    "1=0000 2=1780 3=21C0 4=27C0 5=2C00 6=2F00 7=3180 8=3380 9=3540 10=36C0 15=3C80 20=4000"
)
_280SHE_LENS = _lens(
    "1=0000 2=16DD 3=20B9 4=268D 5=2A8D 6=2D8B 7=2FEB 8=31E4 9=3395 10=3512 12=379B 14=39B8 "
    "16=3B7A 18=3CE6 20=3E03 22=3EDF 24=3F83 26=4000"
)
_UNSTABILISED = ("standby timers", "stabiliser")

_D70 = Profile(
    "evi-d70",
    1 / 0.075,
    zoom_table=_D70_LENS,
    lacks=("stabiliser", "menu"),
    extras=(),
    model_id=0x040E,
    analogue=True,
)
_300H = Profile(
    "srg-300h",
    51.2,
    tilt_deg=(-20, 90),
    zoom_table=_LENS_30X,
    extras=("wide dynamic range",),
    model_id=0x0513,
)
_120DH = replace(
    _300H,
    name="srg-120dh",
    pan_deg=(-100, 100),
    tilt_deg=(-25, 25),
    zoom_table=_120DH_LENS,
    lacks=_UNSTABILISED,
    model_id=0x0511,
)
_360SHE = Profile(
    "srg-360she",
    512,
    zoom_table=_LENS_30X,
    nibbles=(5, 5),
    tilt_speed=0,
    extras=_300H.extras,
    model_id=0x0604,
)
_X400 = replace(
    _300H,
    name="srg-x400",
    zoom_table=_LENS_20X,
    tilt_speed=0,
    extras=("visibility enhancer",),
    model_id=0x0617,
)
_A40 = replace(
    _X400, name="srg-a40", extras=(*_X400.extras, "tele convert", "auto framing"), model_id=0x0621
)
_X1000 = Profile(
    "brc-x1000",
    235.9,
    zoom_table=_LENS_12X,
    nibbles=(5, 4),
    pan_positive="left",
    tilt_speed=0,
    lacks=_UNSTABILISED,
    extras=("visibility enhancer", "tele convert"),
    model_id=0x0519,
)
_PTZOPTICS = Profile(
    "ptzoptics",
    14.4,
    zoom_table=_LENS_20X,
    lacks=(*_UNSTABILISED, "digital zoom", "night mode", "slow shutter"),
    extras=(),
    gain_command=0x0C,
)

# The H700 and PTZOptics have no published zoom table, and borrow that of a lens of equal reach:
# their presets repeat exactly, but the magnification is nominal. A point added to a table moves
# the presets between its neighbours, and so spoils their calibration.
PROFILES = {
    profile.name: profile
    for profile in (
        _D70,
        _120DH,
        _300H,
        replace(_300H, name="srg-300se", model_id=0x0516),
        replace(_300H, name="srg-201se", zoom_table=_201SE_LENS, model_id=0x0516),
        _360SHE,
        replace(_360SHE, name="srg-280she", zoom_table=_280SHE_LENS, model_id=0x0605),
        _X400,
        replace(_X400, name="srg-x40uh", model_id=0x061F),
        _A40,
        replace(_A40, name="srg-a12", zoom_table=_A12_LENS, model_id=0x0622),
        replace(_X400, name="brc-x400", extras=_X1000.extras, model_id=0x051C),
        _X1000,
        replace(_X1000, name="brc-h800", model_id=0x051A),
        replace(_X1000, name="brc-h700", units_per_deg=208.327, extras=(), model_id=None),
        _PTZOPTICS,
        replace(_PTZOPTICS, name="ptzoptics-12x", zoom_table=_LENS_12X),
        replace(_PTZOPTICS, name="ptzoptics-30x", zoom_table=_LENS_30X),
    )
}
