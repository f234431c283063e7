"""The simulated head's motors and gears, in the camera's own steps."""

import math
from dataclasses import dataclass


@dataclass
class Motor:
    """The encoder reads the motor. The load follows it through `slack` steps of play."""

    low: int
    high: int
    slack: float = 0.0
    jammed: bool = False
    _start: float = 0.0
    _goal: float = 0.0
    _speed: float = 1.0
    _since: float = 0.0
    _load: float = 0.0

    @property
    def arrival(self) -> float:
        return self._since + abs(self._goal - self._start) / self._speed

    def reading(self, time: float) -> float:
        if time >= self.arrival:
            return self._goal
        travel = self._speed * max(time - self._since, 0)
        return self._start + math.copysign(travel, self._goal - self._start)

    def load(self, time: float) -> float:
        motor = self.reading(time)
        return min(max(self._load, motor - self.slack / 2), motor + self.slack / 2)

    def go(self, goal: float, speed: float, time: float) -> None:
        self._load, self._start = self.load(time), self.reading(time)
        self._goal = self._start if self.jammed else min(max(goal, self.low), self.high)
        self._speed, self._since = speed, time

    def stop(self, time: float) -> None:
        self.go(self.reading(time), self._speed, time)
