"""The protocol's golden vectors, and its parsers on arbitrary bytes.

The driver never sends cancel, home or recall: those vectors are in test_simulator.py.
"""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from station.camera import visca
from station.camera.links import BareLink, SonyIpLink
from station.camera.profiles import PROFILES
from station.camera.visca import Reply, put

D70 = PROFILES["evi-d70"]
RESET, RESET_DONE = "02 00 00 01 00 00 00 00 01", "02 01 00 01 00 00 00 00 01"
ASK_POSITION = visca.packet(visca.ASK_POSITION)


def move(model, pan_deg, tilt_deg):
    profile = PROFILES[model]
    return visca.move(profile, *profile.position_codes(pan_deg, tilt_deg))


class ScriptedPort:
    def __init__(self, *reads):
        self.reads, self.written = [bytes.fromhex(text) for text in reads], []

    def write(self, data):
        self.written.append(data.hex(" ").upper())

    def read(self, timeout_s):
        return self.reads.pop(0) if self.reads else b""


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        (visca.CLEAR, "81 01 00 01 FF"),
        (visca.ASK_VERSION, "81 09 00 02 FF"),
        (visca.ASK_POSITION, "81 09 06 12 FF"),
        (put(visca.POWER, visca.ON), "81 01 04 00 02 FF"),
        (visca.RESET, "81 01 06 05 FF"),
        (move("evi-d70", 90, 30), "81 01 06 02 18 14 00 04 0B 00 00 01 09 00 FF"),
        (move("evi-d70", -170, -30), "81 01 06 02 18 14 0F 07 02 05 0F 0E 07 00 FF"),
        (move("evi-d70", 170, 90), "81 01 06 02 18 14 00 08 0D 0B 00 04 0B 00 FF"),
        (move("srg-x400", 90, -20), "81 01 06 02 18 00 01 02 00 00 0F 0C 00 00 FF"),
        (move("brc-x1000", -30, -10), "81 01 06 02 18 00 00 01 0B 0A 05 0F 06 0C 09 FF"),
        (move("srg-360she", -170, -30), "81 01 06 02 18 00 0E 0A 0C 00 00 0F 0C 04 00 00 FF"),
        (move("ptzoptics", -170, 90), "81 01 06 02 18 14 0F 06 07 00 00 05 01 00 FF"),
        (put(visca.ZOOM, D70.zoom_code(2), 4), "81 01 04 47 01 06 00 06 FF"),
        (put(visca.ZOOM, D70.zoom_code(18), 4), "81 01 04 47 04 00 00 00 FF"),
        (put(visca.DIGITAL_ZOOM, visca.OFF), "81 01 04 06 03 FF"),
        (put(visca.FOCUS, 0x1000, 4), "81 01 04 48 01 00 00 00 FF"),
        (put(visca.EXPOSURE_MODE, visca.MANUAL_EXPOSURE), "81 01 04 39 03 FF"),
        (put(visca.WHITE_BALANCE, visca.MANUAL_WHITE_BALANCE), "81 01 04 35 05 FF"),
        (put(visca.SHUTTER, 0x0F, 4), "81 01 04 4A 00 00 00 0F FF"),
        (put(visca.IRIS, 0x07, 4), "81 01 04 4B 00 00 00 07 FF"),
        (put(visca.GAIN, 0x01, 4), "81 01 04 4C 00 00 00 01 FF"),
        (put(visca.RED_GAIN, 200, 4), "81 01 04 43 00 00 0C 08 FF"),
    ],
)
def test_golden_messages(message, expected):
    assert visca.packet(message) == bytes.fromhex(expected)


@pytest.mark.parametrize(
    ("raw", "expected"),
    [
        ("88 30 02 FF", Reply("broadcast", data=b"\x30\x02")),
        ("90 38 FF", Reply("restart")),
        ("90 41 FF", Reply("ack", 1)),
        ("90 51 FF", Reply("done", 1)),
        ("90 50 FF", Reply("done", 0)),
        ("90 60 02 FF", Reply("error", 0, bytes([visca.BAD_SYNTAX]))),
        ("90 60 03 FF", Reply("error", 0, bytes([visca.BUFFER_FULL]))),
        ("90 61 41 FF", Reply("error", 1, bytes([visca.NOT_NOW]))),
        ("90 62 04 FF", Reply("error", 2, bytes([visca.CANCELLED]))),
        ("90 62 05 FF", Reply("error", 2, bytes([visca.NO_SOCKET]))),
        ("90 50 00 20 04 0E 01 00 02 FF", Reply("answer", 0, bytes.fromhex("0020040e010002"))),
        ("90 50 24 00 FF", Reply("answer", 0, b"\x24\x00")),
        ("90 50 28 00 FF", Reply("answer", 0, b"\x28\x00")),
        # Not golden: other firmware, notices and noise.
        ("90 50 00 20 04 0E 90 41 02 FF", Reply("answer", 0, bytes.fromhex("0020040e904102"))),
        ("A0 41 FF", Reply("ack", 1)),
        ("80 38 FF", Reply("restart")),
        ("F0 38 FF", Reply("restart")),
        ("90 07 04 6B 01 FF", None),
        ("13 C7 90 51 FF", Reply("done", 1)),
        ("90 41 90 51 FF", Reply("done", 1)),
    ],
)
def test_golden_replies(raw, expected):
    assert visca.parse_reply(bytes.fromhex(raw)) == expected


def test_golden_position():
    reply = visca.parse_reply(bytes.fromhex("90 50 0F 0B 05 00 0F 0F 07 0B FF"))
    assert visca.position(D70, reply.data) == (-1200, -133)
    assert (visca.ADDRESS_SET.hex(), visca.CLEAR_ALL.hex()) == ("883001ff", "88010001ff")


def test_golden_datagrams():
    answer = "01 11 00 0B 00 00 00 01 90 50 0F 07 02 06 0F 0E 07 08 FF"
    port = ScriptedPort(RESET_DONE, answer)
    link = SonyIpLink(port, 0)
    link.send(ASK_POSITION)
    assert visca.position(D70, visca.parse_reply(*link.receive(0)).data) == (-2266, -392)
    link.send(ASK_POSITION)
    link.send(visca.packet(move("evi-d70", 90, 30)))
    assert port.written[:2] == [RESET, "01 10 00 05 00 00 00 01 81 09 06 12 FF"]
    assert port.written[3] == "01 00 00 0F 00 00 00 03 81 01 06 02 18 14 00 04 0B 00 00 01 09 00 FF"


def test_a_resend_keeps_its_number_and_a_bad_number_resets():
    port = ScriptedPort(RESET_DONE, "02 00 00 02 00 00 00 07 0F 01", RESET_DONE)
    link = SonyIpLink(port, 0)
    for _ in range(7):
        link.send(ASK_POSITION)
    link.send(ASK_POSITION, again=True)
    link.receive(0)
    seventh, first = (f"01 10 00 05 00 00 00 0{n} 81 09 06 12 FF" for n in (7, 1))
    assert port.written[-4:] == [seventh, seventh, RESET, first]


def test_a_late_completion_is_passed_on_and_a_late_answer_is_not():
    stale, done = "01 11 00 04 00 00 00 02 90 50 02 FF", "01 11 00 03 00 00 00 01 90 51 FF"
    link = SonyIpLink(ScriptedPort(RESET_DONE, stale, done), 0)
    for packet in (visca.packet(visca.RESET), ASK_POSITION, ASK_POSITION):
        link.send(packet)
    assert (link.receive(0), link.receive(0)) == ([], [b"\x90\x51\xff"])


@given(st.sets(st.integers(1, 9)))
def test_replies_survive_any_splitting(cuts):
    stream, edges = bytes.fromhex("9041ff905002ff9051ff"), [0, *sorted(cuts), 10]
    link = BareLink(ScriptedPort(*(stream[a:b].hex() for a, b in pairwise(edges))))
    packets = [packet.hex() for _ in edges[1:] for packet in link.receive(0)]
    assert packets == ["9041ff", "905002ff", "9051ff"]


@given(st.binary(max_size=24))
def test_noise_never_breaks_a_parser_nor_hides_the_next_reply(noise):
    link = SonyIpLink(ScriptedPort(RESET_DONE, f"0111{len(noise):04x}00000000{noise.hex()}"), 0)
    link.send(ASK_POSITION)
    assert link.receive(0) == []
    assert visca.parse_reply(noise + b"\x90\x41\xff") == Reply("ack", 1)


@given(st.sampled_from(list(PROFILES.values())), *[st.floats(0, 1)] * 3)
def test_every_aim_comes_back_within_a_step(profile, across, up, closer):
    (left, right), (low, high) = profile.pan_deg, profile.tilt_deg
    pan, tilt = left + across * (right - left), low + up * (high - low)
    zoom = profile.zoom_table[-1][0] ** closer
    sent = visca.move(profile, *profile.position_codes(pan, tilt))[5:]
    aim = profile.aim(*visca.position(profile, sent), profile.zoom_code(zoom))
    profile.require_reach(aim)
    # Angles are rounded to the camera's steps, and zoom to its codes.
    assert (aim.pan_deg, aim.tilt_deg) == pytest.approx(
        (pan, tilt), abs=0.9 / profile.units_per_deg
    )
    assert aim.zoom == pytest.approx(zoom, rel=1e-3)


@pytest.mark.parametrize(
    ("model", "mount", "pan", "tilt"),
    [
        ("evi-d70", "ceiling", "F725 08DB", "FB50 0190"),
        ("srg-300h", "desktop", "DE00 2200", "FC00 1200"),
        ("srg-300h", "ceiling", "DE00 2200", "EE00 0400"),
        ("srg-120dh", "desktop", "EC00 1400", "FB00 0500"),
        ("brc-x1000", "desktop", "09CA7 F6359", "E45B 52EF"),
        ("brc-h700", "desktop", "08A58 F75A8", "E796 493D"),
        ("srg-360she", "ceiling", "EAC00 15400", "F4C00 03C00"),
        ("ptzoptics", "desktop", "F670 0990", "FE50 0510"),
    ],
)
def test_limits_match_the_published_codes(model, mount, pan, tilt):
    profile = PROFILES[model].mounted(mount)
    for end in (0, 1):
        codes = profile.position_codes(profile.pan_deg[end], profile.tilt_deg[end])
        digits = visca.move(profile, *codes)[5:].hex()[1::2].upper()
        assert digits == pan.split()[end] + tilt.split()[end]
