"""Whether the camera that answers is the model that the config names."""

from station.camera.errors import WrongCamera
from station.camera.profiles import PROFILES, Profile

_SONY_VENDOR_IDS = (0x0001, 0x0020)
# The model id that an EVI-D70 gives while its D30/D31 switch is on.
_D30_MODE_ID = 0x0402


def model_doubt(profile: Profile, version: bytes, *, trusted: bool = False) -> str | None:
    """A warning, if the answer to the version inquiry does not bear the profile out.

    Raises `WrongCamera` for a known model on which aims would be wrong, unless the config is
    `trusted`.
    """
    vendor, model_id = int.from_bytes(version[:2]), int.from_bytes(version[2:4])
    named = PROFILES.get(profile.name)
    if trusted or model_id == profile.model_id:
        return None
    if model_id == _D30_MODE_ID and profile.name == "evi-d70":
        raise WrongCamera(
            "the camera is in D30/D31 mode, which rescales every angle; "
            "turn that switch on its underside off, and restart it"
        )
    found = [p for p in PROFILES.values() if vendor in _SONY_VENDOR_IDS and p.model_id == model_id]
    if not found:
        # Other makes give a firmware number here, and a profile of one's own has no id.
        if named is None or named.name.startswith("ptzoptics"):
            return None
        return (
            f"the camera's model id {model_id:04x} is unknown, so it may not be a {profile.name}; "
            "check that it turns by the angles asked for, then set camera.trust_model = true"
        )
    says = f"the camera says that it is a {' or '.join(p.name for p in found)}"
    if named is None or any(map(named.aims_like, found)):
        return f"{says}; check camera.model"
    ratio = max(named.units_per_deg, found[0].units_per_deg) / min(
        named.units_per_deg, found[0].units_per_deg
    )
    harm = f"every angle would be {ratio:.2f} times out" if ratio > 1 else "its zoom would be wrong"
    raise WrongCamera(
        f"{says}, not a {profile.name}, so {harm}; correct camera.model, "
        "or set camera.trust_model = true if the camera is mistaken"
    )
