"""From a gate's raw samples to the even, repaired window that estimators read."""

import math

import numpy as np

from careradar.frames import Complexes, Floats
from careradar.vitals import repair
from careradar.vitals.combining import ratio_weights
from careradar.vitals.demodulation import Demodulator
from careradar.vitals.dsp import integrate
from careradar.vitals.estimator import ChestWindow
from careradar.vitals.history import Samples

_EVEN_WITHIN = 0.02
_LEAST_FIT_S = 3.0
_RECENT_FIT_S = 12.0
# A jump across a gap is believed if it is within this of what the speed on either side implies.
_BELIEVED_JUMP_MM = 0.3


class WindowMaker:
    """Prefers the board's phase, and works from the I/Q where that is absent or not yet fitted."""

    def __init__(self, rate_hz: float, wavelength_mm: float) -> None:
        self._demodulator: Demodulator | None = None
        self._rate_hz = rate_hz
        self._wavelength_mm = wavelength_mm
        self._turn_mm = wavelength_mm / 2
        self._weights: Floats | None = None

    def make(self, samples: Samples, still_since_s: float, refit: bool) -> ChestWindow:
        """With `refit`, learn circles and weights anew from the samples since the last movement.

        They must be held through a pause, when there is nothing but noise to learn from.
        """
        t_s = samples.t_s
        still = slice(
            int(t_s.searchsorted(min(still_since_s, t_s[-1] - _LEAST_FIT_S))),
            None,
        )
        iq = None if samples.iq is None else repair.fill_holes(t_s, samples.iq)
        channels = self._given_steps(samples, still)
        clean = True
        if channels is not None:
            self._demodulator = None
            steps = self._combined(channels, still, refit)
        else:
            assert iq is not None
            iq = repair.without_spikes(iq)
            demodulator = self._fitted(iq[still], refit)
            channels = demodulator.steps_rad(iq) * (self._turn_mm / math.tau)
            steps = channels[:, 0]
            clean = demodulator.is_clean

        if clean:
            mended = repair.unalias(steps, self._turn_mm, self._rate_hz)
            if mended is not steps:
                channels = channels + (mended - steps)[:, None]
            steps = mended
        steps, channels = self._mended(samples, steps, channels)
        return self._even(t_s, integrate(steps), integrate(channels), iq, clean)

    def _given_steps(self, samples: Samples, still: slice) -> Floats | None:
        if samples.displacement_mm is None:
            return None
        displacement = repair.fill_holes(samples.t_s, samples.displacement_mm)
        if samples.iq is None:
            return displacement[1:] - displacement[:-1]

        unfitted = int(np.bitwise_or.reduce(samples.unfitted[still]))
        count = displacement.shape[1]
        if unfitted:
            fitted = [channel for channel in range(count) if not unfitted >> channel & 1]
            if 2 * len(fitted) < count:
                return None
            displacement = displacement[:, fitted]
        return repair.align_turns(displacement[1:] - displacement[:-1], self._turn_mm)

    def _combined(self, channels: Floats, still: slice, refit: bool) -> Floats:
        if refit or self._weights is None or len(self._weights) != channels.shape[1]:
            self._weights = ratio_weights(channels[still])
        return channels @ self._weights

    def _fitted(self, iq: Complexes, refit: bool) -> Demodulator:
        if refit or self._demodulator is None or len(self._demodulator.beams) != iq.shape[1]:
            self._demodulator = Demodulator.fit(iq)
            # Someone who has just settled, or who sinks into a chair, leaves one circle for another.
            recent = round(_RECENT_FIT_S * self._rate_hz)
            if not self._demodulator.is_clean and len(iq) > recent:
                latest = Demodulator.fit(iq[-recent:])
                self._demodulator = latest if latest.is_clean else self._demodulator
        return self._demodulator

    def _mended(self, samples: Samples, steps: Floats, channels: Floats) -> tuple[Floats, Floats]:
        periods = np.maximum(np.diff(samples.t_s) * self._rate_hz, 0.25)
        speeds = steps / periods
        wrong = repair.impulses(speeds) | repair.clock_steps(speeds, self._rate_hz)
        if samples.reference_iq is not None:
            wrong |= repair.reference_steps(samples.reference_iq)
        rebased = samples.rebased[1:]
        if rebased.any():
            jumps_mm = np.abs(repair.bridge(speeds, rebased) - speeds) * periods
            wrong |= jumps_mm > _BELIEVED_JUMP_MM
        if not wrong.any():
            return steps, channels

        # Over a long gap the speed at its ends says nothing, so little is filled in.
        filled = np.where(wrong, np.minimum(periods, 0.5 * self._rate_hz), periods)
        channels = repair.bridge(channels / periods[:, None], wrong) * filled[:, None]
        return repair.bridge(speeds, wrong) * filled, channels

    def _even(
        self, t_s: Floats, combined: Floats, channels: Floats, iq: Complexes | None, clean: bool
    ) -> ChestWindow:
        count = int((t_s[-1] - t_s[0]) * self._rate_hz + 1.5)
        grid_s = t_s[-1] - np.arange(count - 1, -1, -1) / self._rate_hz
        if count != len(t_s) or np.abs(grid_s - t_s).max() * self._rate_hz > _EVEN_WITHIN:
            combined = repair.resample(t_s, combined, grid_s)
            channels = repair.resample(t_s, channels, grid_s)
            iq = None if iq is None else repair.resample(t_s, iq, grid_s)
        return ChestWindow(
            end_s=float(t_s[-1]),
            rate_hz=self._rate_hz,
            wavelength_mm=self._wavelength_mm,
            displacement_mm=combined,
            channels_mm=channels,
            iq=iq,
            phase_is_clean=clean,
        )
