"""What can be made to go wrong with the simulated camera."""

import random
from collections import Counter

FAULTS = {
    "lost-ack": "an ACK is not sent",
    "lost-completion": "a completion is not sent",
    "lost-message": "a command or inquiry never arrives",
    "split-reply": "a reply comes in two pieces",
    "garbled-reply": "a reply has a byte changed, dropped or added",
    "buffer-full": "a command is refused with both sockets busy",
    "reboot": "the camera restarts, homes and forgets its settings",
    "unplug": "the control port vanishes for a while",
    "frozen-video": "a video connection repeats one frame until it is reopened",
    "silent-video": "a video connection sends nothing more",
}


class Faults:
    """Faults that strike at planned chances or at random.

    Each message, reply or frame is one chance for a fault to strike.
    """

    def __init__(self, seed: int = 0) -> None:
        self.random = random.Random(seed)
        self.struck: Counter[str] = Counter()
        self._rates: dict[str, float] = {}
        self._chances: Counter[str] = Counter()
        self._planned: dict[str, set[int]] = {}

    def inject(self, kind: str, *, after: int = 0, times: int = 1) -> None:
        """Let `after` chances pass, then strike at the next `times`."""
        first = self._chances[_known(kind)] + after
        self._planned.setdefault(kind, set()).update(range(first, first + times))

    def set_rate(self, kind: str, probability: float) -> None:
        self._rates[_known(kind)] = probability

    def clear(self) -> None:
        self._rates.clear()
        self._planned.clear()

    def strikes(self, kind: str) -> bool:
        chance = self._chances[kind]
        self._chances[kind] += 1
        if chance in self._planned.get(kind, ()):
            self._planned[kind].remove(chance)
        elif kind not in self._rates or self.random.random() >= self._rates[kind]:
            return False
        self.struck[kind] += 1
        return True

    def garble(self, reply: bytes) -> bytes:
        place, noise = self.random.randrange(len(reply)), self.random.randbytes(1)
        middle = self.random.choice((noise, b"", noise + reply[place : place + 1]))
        return reply[:place] + middle + reply[place + 1 :]


def _known(kind: str) -> str:
    if kind not in FAULTS:
        raise ValueError(f"{kind!r} is not a fault; choose from {', '.join(FAULTS)}")
    return kind
