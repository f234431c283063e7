"""The simulated EVI-D70 against the protocol's own bytes, with no driver."""

import numpy as np
import pytest

from station.clock import FastClock
from station.simulation.head import SimulatedHead
from station.simulation.wires import SonyFraming
from tests.station.camera.bench import START

TO_90_30 = "81 01 06 02 18 14 00 04 0B 00 00 01 09 00 FF"
ZOOM_18 = "81 01 04 47 04 00 00 00 FF"
POSITION, STATUS = "81 09 06 12 FF", "81 09 06 10 FF"


class Line:
    def __init__(self):
        self.clock, self.heard = FastClock(START), []
        self.head = SimulatedHead(self.clock.monotonic, scatter_deg=0)
        self.head.announce = self.heard.append

    def __call__(self, *packets, wait_s=0):
        for packet in packets:
            self.head.receive(bytes.fromhex(packet), self.heard.append)
        self.clock.sleep(wait_s)
        self.head.advance()
        heard, self.heard[:] = b"".join(self.heard), []
        return heard.hex(" ").upper()


@pytest.mark.parametrize(
    ("sent", "expected"),
    [
        ("88 30 01 FF", "88 30 02 FF"),
        ("88 01 00 01 FF", "88 01 00 01 FF"),
        ("81 01 00 01 FF", "90 50 FF"),
        ("81 09 00 02 FF", "90 50 00 20 04 0E 01 00 02 FF"),
        ("81 22 FF", "90 62 05 FF"),
        ("81 01 04 00 02 FF", "90 41 FF 90 51 FF"),
        ("81 01 06 04 FF", "90 41 FF 90 51 FF"),
        ("81 01 06 05 FF", "90 41 FF 90 51 FF"),
        ("81 01 04 06 03 FF", "90 41 FF 90 51 FF"),
        ("81 01 04 3F 02 05 FF", "90 41 FF 90 51 FF"),
        ("81 01 04 3F 02 06 FF", "90 60 02 FF"),  # a seventh preset
        ("81 01 04 34 03 FF", "90 60 02 FF"),  # no stabiliser
        ("81 01 06 02 00 14 00 04 0B 00 00 01 09 00 FF", "90 60 02 FF"),  # speed 0
        ("81 01 06 02 18 14 00 09 00 00 00 01 09 00 FF", "90 60 02 FF"),  # past the end stop
        ("81 01 04 48 01 00 00 00 FF", "90 61 41 FF"),  # focusing under autofocus
        ("82 09 06 12 FF", ""),
    ],
)
def test_replies(sent, expected):
    assert Line()(sent) == expected


def test_two_sockets_run_at_once_and_complete_as_their_motors_stop():
    line = Line()
    assert line(TO_90_30, ZOOM_18, "81 01 06 04 FF") == "90 41 FF 90 42 FF 90 60 03 FF"
    assert line(STATUS, wait_s=0.45) == "90 50 24 00 FF"
    # One step of the motor is 0.075 degrees.
    assert line.head.pointing()[0] == pytest.approx(45, abs=0.1)
    assert line(wait_s=0.5) == "90 51 FF"
    assert line(STATUS, "81 22 FF", wait_s=9) == "90 50 28 00 FF 90 62 04 FF"
    assert 2 < line.head.pointing()[2] < 3
    line("81 01 06 02 18 14 0F 0B 05 00 0F 0F 07 0B FF", wait_s=3)
    assert line(POSITION) == "90 50 0F 0B 05 00 0F 0F 07 0B FF"


def test_backlash_shows_in_the_pointing_and_not_in_the_reading():
    line, seen = Line(), []
    for start in ("00 00 00 00", "00 08 00 00"):
        line(f"81 01 06 02 18 14 {start} 00 00 00 00 FF", wait_s=3)
        line(TO_90_30, wait_s=3)
        seen.append((line(POSITION), line.head.pointing()[0]))
    assert seen[0][0] == seen[1][0]
    assert [pan for _, pan in seen] == pytest.approx([89.95, 90.05])


def test_a_reboot_is_deaf_then_announced_and_forgets():
    line = Line()
    line(TO_90_30, "81 01 04 39 03 FF", wait_s=3)
    line.head.reboot()
    assert line(POSITION, wait_s=1) == ""
    assert line(wait_s=9) == "90 38 FF"
    assert line(POSITION, "81 09 04 39 FF") == "90 50 00 00 00 00 00 00 00 00 FF 90 50 00 FF"


def test_exposure_follows_the_light_until_it_is_manual():
    line, grey = Line(), np.full((4, 4, 3), 100, np.uint8)

    def level():
        return line.head.sensor.develop(grey)[0, 0, 1]

    assert level() == 100
    line.head.light_stops = 2
    assert level() == round(100 * 4 ** (1 / 2.2))
    line(wait_s=2)
    assert (level(), line("81 09 04 4B FF")) == (100, "90 50 00 00 00 03 FF")
    line("81 01 04 39 03 FF", "81 01 04 4A 00 00 00 0F FF", "81 01 04 4B 00 00 00 07 FF")
    assert level() == 100
    line.head.light_stops = 0
    line(wait_s=9)
    assert level() == round(100 / 4 ** (1 / 2.2))


def test_visca_over_ip_refuses_a_number_twice_until_it_is_reset():
    framing, heard = SonyFraming(Line().head), []
    power = "01 10 00 05 00 00 00 07 81 09 04 00 FF"
    for datagram in (power, power, "02 00 00 01 00 00 00 00 01", power):
        framing.feed(bytes.fromhex(datagram), lambda data: heard.append(data.hex(" ").upper()))
    on = "01 11 00 04 00 00 00 07 90 50 02 FF"
    assert heard == [on, "02 00 00 02 00 00 00 07 0F 01", "02 01 00 01 00 00 00 00 01", on]
