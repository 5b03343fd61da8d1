"""Everything that a weather contract's term sheet fixes, and what its tables pay."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from tailquote.payout_table import TriggerSchedule, oriented
from tailquote.records import FloatArray, Floats, Record
from tailquote.specs import Condition
from tailquote.weather.daily.calendar import SeasonCalendar
from tailquote.weather.terms import LeapDay, WeatherPhase, season_calendar


class WeatherAgreement(Record):
    """The request's terms, with what the calibration added so that they can be settled."""

    date: tuple[str, ...]
    phases: tuple[WeatherPhase, ...]
    maximum_payout: float | None
    max_missing_days: int
    leap_day: LeapDay
    season: int
    """The one that was priced."""
    normals: tuple[FloatArray, ...] | None
    """For each phase, what fills each day of its window; null where no day may be missing."""
    history_span: tuple[int, int]
    """The first and last season behind `normals`."""
    ranges: dict[str, tuple[float, float]]
    """Each column's least and greatest reading, which tell a code such as −99 from weather."""
    where: tuple[Condition, ...] = ()
    """The calibration's conditions that choose the station."""
    stations: tuple[str, ...] = ()
    """The names in the calibration's station column, if it had one."""

    @cached_property
    def calendar(self) -> SeasonCalendar:
        return season_calendar(self.phases, self.leap_day)

    @cached_property
    def schedules(self) -> tuple[TriggerSchedule, ...]:
        return tuple(TriggerSchedule.of(phase.payout, phase.direction) for phase in self.phases)

    @property
    def most_payable(self) -> float:
        return float(self.capped(sum(table.amounts.max() for table in self.schedules)))

    def capped(self, totals: Floats | float) -> Floats:
        return np.asarray(np.minimum(totals, self.maximum_payout or np.inf))

    def phase_payouts(self, number: int, indices: Floats) -> Floats:
        """What the phase at this position pays on indices of any shape."""
        return self.schedules[number].pay(oriented(indices, self.phases[number].direction))

    def season_payouts(self, indices: Iterable[Floats]) -> Floats:
        """What a season pays, from each phase's indices in turn, all of one shape."""
        return self.capped(sum(self.phase_payouts(*one) for one in enumerate(indices)))
