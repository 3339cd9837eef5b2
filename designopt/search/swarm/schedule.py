"""Schedules: the inertia and the speed limit, as a run goes on."""

from ...model.resumable import State


class Schedule:
    """Constant inertia and speed limit. The limit is a fraction of each range (Schutte, eq. 5)."""

    iterations = 0  # how long the inertia goes on changing by plan

    def __init__(self, inertia: float, speed_limit: float | None) -> None:
        self.inertia, self.speed_limit = inertia, speed_limit

    def advance(self, iterations: int, idle: int) -> None:
        """Prepare the next move, after `iterations` of which the last `idle` found no better leader."""

    def state(self) -> State:
        return {"inertia": self.inertia, "speed_limit": self.speed_limit}

    def restore(self, state: State) -> None:
        self.inertia, self.speed_limit = state["inertia"], state["speed_limit"]


class LinearSchedule(Schedule):
    """Shin, eq. 2.3. The inertia stays at its last value afterwards."""

    def __init__(self, first: float, last: float, iterations: int, speed_limit: float | None) -> None:
        super().__init__(first, speed_limit)
        self._first, self._last, self.iterations = first, last, iterations

    def advance(self, iterations: int, idle: int) -> None:
        progress = min((iterations - 1) / self.iterations, 1.0)
        self.inertia = self._first + (self._last - self._first) * progress


class DynamicSchedule(Schedule):
    """Schutte, eq. 8: both shrink whenever the leader is no better than it was `delay` iterations ago."""

    def __init__(self, inertia: float, speed_limit: float, reduction: float, delay: int) -> None:
        super().__init__(inertia, speed_limit)
        self._reduction, self._delay = reduction, delay

    def advance(self, iterations: int, idle: int) -> None:
        if idle >= self._delay and self.speed_limit is not None:
            self.inertia *= self._reduction
            self.speed_limit *= self._reduction
