"""Moving points from one burst, with the thresholds and limits of the `.cfg` file."""

import numpy as np
from numpy.typing import NDArray

from careradar_shared.chirp_limits import directed_setting
from careradar_tools.research.capture.schedule import Burst, Cube, Schedule
from careradar_tools.research.front_end.array import VirtualArray, range_bias_m
from careradar_tools.research.front_end.capon import Capon
from careradar_tools.research.front_end.cfar import ALONG_DOPPLER, ALONG_RANGE, Cfar
from careradar_tools.research.front_end.spectra import Spectra, Transform
from careradar_tools.simulator.point_cloud import Cloud

Indices = NDArray[np.intp]

_MAX_POINTS = 500
_RANGE, _DOPPLER = range(2)
# A breathing chest drifts too little to leave the zero bin, but clutter removal leaves a trace of
# it, equally strong on both sides. Real movement is stronger on one side, and faster than a breath.
_DRIFT_BINS = 2.5
_ONE_SIDED_DB = 3.0
_BREATHING_MPS = 0.04
# A cell and its neighbours as (Doppler, range) steps. The windows spread one echo over all five.
_NEIGHBOURS = np.array([(0, 0), (0, -1), (0, 1), (-1, 0), (1, 0)])


class PointFinder:
    def __init__(self, schedule: Schedule, burst: Burst, model: str) -> None:
        self.transform = transform = Transform(burst)
        self.array = array = VirtualArray(schedule, burst, model)
        self.capon = Capon(array.positions)
        self.along_range = _cfar(schedule, burst, _RANGE) or ALONG_RANGE
        self.along_doppler = _cfar(schedule, burst, _DOPPLER) or ALONG_DOPPLER

        # Transmitters take turns, and a moving echo's phase runs on between them.
        delay = np.outer(transform.turns_per_loop, array.slots / len(burst.tx_masks))
        self._corrections = (array.gains * np.exp(-2j * np.pi * delay)).astype(np.complex64)

        self._range_m = transform.range_m - range_bias_m(schedule)
        in_range = _within(schedule, burst, _RANGE, self._range_m) & (self._range_m > 0)
        in_speed = _within(schedule, burst, _DOPPLER, transform.speed_mps)
        in_speed &= np.abs(transform.speed_mps) > _BREATHING_MPS
        self._in_view = np.outer(in_speed, in_range)
        self._slow = np.flatnonzero(np.abs(transform.turns_per_loop) * burst.loops < _DRIFT_BINS)
        limits_deg = schedule.profile.setting("aoaFovCfg", burst.subframe.index, 4)
        self._limits_rad = np.radians(limits_deg or [-90, 90, -90, 90])[:4].reshape(2, 2)

    def find(self, cube: Cube) -> Cloud:
        spectra = self.transform.moving(cube.reshape(len(cube), -1, cube.shape[-1]))
        doppler_bins, range_bins, snr_db = self.detect(spectra)
        if not len(snr_db):
            return np.empty((0, 5), np.float32)

        across, up = self.capon.sines(self.snapshots(spectra, doppler_bins, range_bins)).T
        forward_squared = 1 - across**2 - up**2
        forward = np.sqrt(np.maximum(forward_squared, 0))
        angles = np.array([np.arctan2(across, forward), np.arcsin(np.clip(up, -1, 1))])
        allowed = (angles >= self._limits_rad[:, :1]) & (angles <= self._limits_rad[:, 1:])

        positions = np.array([across, forward, up]) * self._range_m[range_bins]
        points = np.column_stack([*positions, self.transform.speed_mps[doppler_bins], snr_db])
        return points[allowed.all(axis=0) & (forward_squared > 0)].astype(np.float32)

    def detect(self, spectra: Spectra) -> tuple[Indices, Indices, NDArray[np.float32]]:
        """The Doppler bin, range bin and SNR of the cells that pass both tests."""
        levels_db = self.transform.levels_db(spectra)
        snr_db = self.along_range.margin_db(levels_db.T).T
        passed = np.isfinite(snr_db) & np.isfinite(self.along_doppler.margin_db(levels_db))
        passed[self._slow] &= levels_db[self._slow] > levels_db[-self._slow] + _ONE_SIDED_DB
        doppler_bins, range_bins = np.nonzero(passed & self._in_view)
        found_db = snr_db[doppler_bins, range_bins]
        kept = np.argsort(-found_db)[:_MAX_POINTS]
        return doppler_bins[kept], range_bins[kept], found_db[kept]

    def snapshots(self, spectra: Spectra, doppler_bins: Indices, range_bins: Indices) -> Spectra:
        """(detection, neighbour, antenna), as if all transmitters had fired at once."""
        rows = (doppler_bins[:, None] + _NEIGHBOURS[:, 0]) % len(spectra)
        columns = (range_bins[:, None] + _NEIGHBOURS[:, 1]) % spectra.shape[-1]
        cells = spectra[rows[..., None], self.array.channels, columns[..., None]]
        return cells * self._corrections[doppler_bins, None]


def _cfar(schedule: Schedule, burst: Burst, direction: int) -> Cfar | None:
    """None without the command of SDK 3. Earlier ones have other fields and other units."""
    values = directed_setting(schedule.profile, "cfarCfg", burst.subframe, direction)
    if values is None or len(values) != 7:
        return None
    averaging, window, guard, _, wraps, threshold_db, peaks_only = values
    return Cfar(
        averaging=int(averaging),
        window=int(window),
        guard=max(int(guard), 0),
        wraps=bool(wraps),
        threshold_db=threshold_db,
        peaks_only=bool(peaks_only),
    )


def _within(
    schedule: Schedule, burst: Burst, direction: int, values: NDArray[np.floating]
) -> NDArray[np.bool_]:
    limits = directed_setting(schedule.profile, "cfarFovCfg", burst.subframe, direction)
    lowest, highest = limits[:2] if limits and len(limits) >= 2 else (-np.inf, np.inf)
    return (values >= lowest) & (values <= highest)
