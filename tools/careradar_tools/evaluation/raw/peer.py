"""Our front end beside openradar's, on the same bytes."""

import importlib
import importlib.util
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from careradar.motion.settings import Mount
from careradar_shared import profiles
from careradar_shared.chirp import ChirpProfile
from careradar_tools.research.capture.layout import Layout, Words
from careradar_tools.research.capture.losses import decode_frame
from careradar_tools.research.capture.reader import RawFrame
from careradar_tools.research.capture.schedule import Schedule
from careradar_tools.research.chirps.fmcw import simulated_raw_frames
from careradar_tools.research.front_end.chip import Chip
from careradar_tools.research.front_end.points import PointFinder
from careradar_tools.simulator import Scene

_DB_PER_OCTAVE = 20 * np.log10(2)
_AZIMUTHS_DEG = np.arange(-90, 91)
_AZIMUTH_ANTENNAS = 8
_REPEATS = 5


@dataclass(frozen=True)
class Comparison:
    frames: int
    samples_equal: bool
    spectrum_error: float
    """The largest difference, as a share of the frame's strongest cell."""
    points_shared: float
    """The share of our detections that openradar has too."""
    peer_points_shared: float
    azimuth_error_deg: float
    """The median difference at each frame's strongest detection."""
    ours_ms: float
    peer_ms: float
    whole_path_ms: float
    """From bytes to the frames that the pipeline takes, the firmware included."""
    frame_ms: float


class _PeerFrame(NamedTuple):
    samples: np.ndarray
    spectra: np.ndarray
    cells: set[tuple[int, int]]
    azimuths_deg: dict[int, int]


def has_peer() -> bool:
    return importlib.util.find_spec("mmwave") is not None


def compare(duration_s: float) -> Comparison:
    schedule = Schedule(ChirpProfile(profiles.read("isk-20fps")))
    scene = Scene(Mount(height_m=1.2), seed=1, duration_s=duration_s)
    scene.add_person((-1.2, 3.5)).walk([(1.0, 1.5)], speed_mps=1.0)
    layout, burst = Layout(schedule, lanes=2, q_first=False), schedule.bursts[0]
    files = [
        np.concatenate([*map(layout.encode, frame.cubes, schedule.bursts)])
        for frame in simulated_raw_frames(scene, schedule)
    ]
    bursts = [layout.split(words)[0] for words in files]
    finder = PointFinder(schedule, burst, "isk")
    peer = _Openradar(finder, burst.shape)

    equal, errors, shared, ours_count, peer_count, azimuths_deg = True, [], 0, 0, 0, []
    for words in bursts:
        theirs, cube = peer.process(words), layout.decode(words, burst)
        equal &= np.array_equal(cube.ravel(), theirs.samples.ravel())
        spectra = finder.transform.moving(cube.reshape(len(cube), -1, cube.shape[-1]))
        errors.append(np.abs(spectra - theirs.spectra / peer.gain).max() / np.abs(spectra).max())
        doppler_bins, range_bins, _ = finder.detect(spectra)
        cells = set(zip(doppler_bins.tolist(), range_bins.tolist(), strict=True))
        shared += len(cells & theirs.cells)
        ours_count, peer_count = ours_count + len(cells), peer_count + len(theirs.cells)
        if cells and range_bins[0] in theirs.azimuths_deg:
            sines = finder.capon.sines(finder.snapshots(spectra, doppler_bins, range_bins))
            ours_deg = np.degrees(np.arcsin(sines[0, 0].clip(-1, 1)))
            azimuths_deg.append(abs(ours_deg - theirs.azimuths_deg[range_bins[0]]))

    def whole_path() -> object:
        decoded = (decode_frame(words, layout) or [] for words in files)
        return list(Chip(schedule).frames(RawFrame(*each) for each in enumerate(decoded)))

    seconds = _least_seconds(
        lambda: [finder.find(layout.decode(words, burst)) for words in bursts],
        lambda: [peer.process(words).cells for words in bursts],
        whole_path,
    )
    ours_ms, peer_ms, whole_ms = (1e3 * each / len(files) for each in seconds)
    return Comparison(
        len(files),
        bool(equal),
        float(max(errors)),
        shared / ours_count,
        shared / peer_count,
        float(np.median(azimuths_deg)),
        ours_ms,
        peer_ms,
        whole_ms,
        1e3 * schedule.frame_s,
    )


def _least_seconds(*works: Callable[[], object]) -> list[float]:
    """Taken in turns, so that a busy spell of the machine costs each the same."""
    seconds = np.zeros((_REPEATS, len(works)))
    for repeat, index in np.ndindex(seconds.shape):
        started = time.process_time()
        works[index]()
        seconds[repeat, index] = time.process_time() - started
    return list(seconds.min(axis=0))


class _Openradar:
    """Its own functions, chained as its demos chain them, with the profile's CFAR settings."""

    def __init__(self, finder: PointFinder, shape: tuple[int, int, int, int]) -> None:
        # Its top-level module imports OpenCV for a viewer, so only the parts in use are run.
        spec = importlib.util.find_spec("mmwave")
        if spec is None:
            raise ModuleNotFoundError("openradar")
        sys.modules.setdefault("mmwave", importlib.util.module_from_spec(spec))
        self._dsp: Any = importlib.import_module("mmwave.dsp")
        self._card: Any = importlib.import_module("mmwave.dataloader").DCA1000
        self._finder, self._shape = finder, shape

        loops, transmitters, receivers, samples = shape
        self.gain = np.hanning(loops).sum() * np.blackman(samples).sum()
        # Its steering vectors and TDM compensation fail on NumPy 2, so these stand in for them.
        antennas = np.arange(_AZIMUTH_ANTENNAS)
        self._steering = np.exp(1j * np.pi * np.outer(np.sin(np.radians(_AZIMUTHS_DEG)), antennas))
        delays = np.outer(antennas // receivers / transmitters, np.fft.fftfreq(loops))
        self._compensation = np.exp(-2j * np.pi * delays)

    def process(self, words: Words) -> _PeerFrame:
        dsp = self._dsp
        loops, transmitters, receivers, samples = self._shape
        chirps = self._card.organize(words, loops * transmitters, receivers, samples)
        ranges = dsp.range_processing(chirps, dsp.Window.BLACKMAN)
        octaves, spectra = dsp.doppler_processing(
            ranges, transmitters, clutter_removal_enabled=True, window_type_2d=dsp.Window.HANNING
        )
        levels_db = octaves * _DB_PER_OCTAVE / (transmitters * receivers)

        passed = (levels_db >= np.roll(levels_db, 1, 1)) & (levels_db > np.roll(levels_db, -1, 1))
        for axis, test, cfar, mode in (
            (0, dsp.caso_, self._finder.along_range, "constant"),
            (1, dsp.ca_, self._finder.along_doppler, "wrap"),
        ):
            settings: Any = (cfar.guard, cfar.window, mode, cfar.threshold_db)
            thresholds = np.apply_along_axis(test, axis, levels_db, *settings)
            passed &= levels_db > thresholds.take(0, axis)

        range_bins, doppler_bins = np.nonzero(passed)
        azimuths_deg = {}
        for range_bin in np.unique(range_bins):
            snapshots = spectra[range_bin, :_AZIMUTH_ANTENNAS] * self._compensation
            power, _ = dsp.aoa_capon(snapshots, self._steering, magnitude=True)
            azimuths_deg[int(range_bin)] = int(_AZIMUTHS_DEG[power.argmax()])
        cells = set(zip(doppler_bins.tolist(), range_bins.tolist(), strict=True))
        return _PeerFrame(chirps, spectra.T, cells, azimuths_deg)
