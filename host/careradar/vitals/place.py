"""What one gate's raw I/Q has shown of the place that it watches."""

from careradar.frames import Sensor
from careradar.vitals import spatial
from careradar.vitals.estimator import ChestWindow

_LEAST_SURVEY_S = 10.0
_INERT_S = 5.0
# An echo this far under that of the breathing chest, and pure noise, is an empty place.
_INERT_SHARE = 0.25
_LEAST_PATH_S = 5.0
# Later, the window holds too little of the path to say that a point is not on it.
_FRESH_QUIET_S = 11.0


class Place:
    def __init__(self, sensor: Sensor) -> None:
        self.echo_power = 0.0
        self.is_crowded = False
        self.angles_deg: tuple[float | None, float | None] = (None, None)
        self._antennas = sensor.antennas
        self._breathing_power = 0.0

    def forget(self) -> None:
        self.is_crowded = False
        self.angles_deg = (None, None)

    def survey(self, window: ChestWindow, breathing: bool) -> None:
        if window.iq is None:
            return
        self.echo_power = spatial.moving_power(window.iq)
        if breathing:
            self._breathing_power = self.echo_power
        if window.duration_s >= _LEAST_SURVEY_S:
            sources = spatial.Sources(window.iq)
            if self._antennas and len(self._antennas) == window.iq.shape[1]:
                self.angles_deg = sources.angles_deg(self._antennas)
            else:
                # With antennas, `partners` looks for company, and can also tell the two apart.
                self.is_crowded = sources.has_two_breathers(window.rate_hz)

    def is_empty(self, window: ChestWindow) -> bool:
        if window.iq is None or not self._breathing_power or window.duration_s < _INERT_S:
            return False
        recent = window.iq[-round(_INERT_S * window.rate_hz) :]
        faint = spatial.moving_power(recent) < _INERT_SHARE * self._breathing_power
        return faint and spatial.is_inert(recent)

    def has_vanished(self, window: ChestWindow, quiet_since_s: float) -> bool:
        """The echo went out like a light, which no chest does by ceasing to breathe."""
        quiet_s = window.end_s - quiet_since_s
        if window.iq is None or quiet_s > min(_FRESH_QUIET_S, window.duration_s - _LEAST_PATH_S):
            return False
        breathing = window.iq[: -round((quiet_s + 0.5) * window.rate_hz)]
        recent = window.iq[-round(_INERT_S * window.rate_hz) :]
        return self.is_empty(window) and spatial.has_left_its_path(breathing, recent)
