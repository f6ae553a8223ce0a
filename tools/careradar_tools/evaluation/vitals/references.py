"""Reference rates from contact sensors, each over the seconds before a reading."""

import numpy as np
from scipy import ndimage, signal

from careradar.frames import Floats
from careradar_tools.evaluation.vitals.trials import Truth

BREATHING_SPAN_S = 30.0
HEART_SPAN_S = 20.0


def r_peaks_s(ecg: Floats, rate_hz: float) -> Floats:
    band = signal.sosfiltfilt(signal.butter(2, (8, 25), "band", fs=rate_hz, output="sos"), ecg)
    energy = ndimage.uniform_filter1d(band**2, round(0.08 * rate_hz))
    height = 0.25 * np.percentile(energy, 98)
    return signal.find_peaks(energy, distance=0.33 * rate_hz, height=height)[0] / rate_hz


def breath_peaks_s(belt: Floats, rate_hz: float) -> Floats:
    band = signal.sosfiltfilt(signal.butter(2, (0.05, 1), "band", fs=rate_hz, output="sos"), belt)
    prominence = 0.3 * np.subtract(*np.percentile(band, [75, 25]))
    return signal.find_peaks(band, distance=1.2 * rate_hz, prominence=prominence)[0] / rate_hz


def counted_rate(cycles_s: Floats, span_s: float) -> Truth:
    """The mean rate of the whole cycles that lie in the span."""

    def truth(t_s: float) -> float | None:
        inside = cycles_s[(cycles_s >= t_s - span_s) & (cycles_s <= t_s)]
        return float(60 * (len(inside) - 1) / np.ptp(inside)) if len(inside) > 1 else None

    return truth


def spectral_rate(belt: Floats, rate_hz: float, delay_s: float) -> Truth:
    """The belt's spectral peak. `delay_s` is how far its clock is behind the radar's."""

    def truth(t_s: float) -> float | None:
        end = round((t_s - delay_s) * rate_hz)
        start = end - round(BREATHING_SPAN_S * rate_hz)
        if start < 0 or end > len(belt):
            return None
        hertz, power = signal.periodogram(belt[start:end], rate_hz, "hann", 1 << 15, "linear")
        return float(60 * hertz[np.argmax(power * ((hertz >= 0.1) & (hertz <= 0.7)))])

    return truth


def steady_rate(per_min: float) -> Truth:
    return lambda _: per_min
