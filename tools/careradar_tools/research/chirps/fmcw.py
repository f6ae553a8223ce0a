"""The beat signal of every chirp, transmitter and receiver of a TI radar."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.constants import speed_of_light

from careradar_tools.research.capture.layout import Layout
from careradar_tools.research.capture.reader import RawFrame
from careradar_tools.research.capture.schedule import Burst, Cube, Schedule
from careradar_tools.research.chirps.radio import Radio, noise, phasors
from careradar_tools.research.front_end.array import BOARDS, recognise_board
from careradar_tools.simulator import Scatterers, Scene
from careradar_tools.simulator.curves import Doubles
from careradar_tools.simulator.scatterers import lengths

_NOISE_COUNTS = 20.0
# Bodies move smoothly, so within a burst a parabola through three poses gives every chirp's.
_POSES = 3
_BLOCK_FRAMES = 50


def simulated_raw_frames(
    scene: Scene, schedule: Schedule, model: str | None = None
) -> Iterator[RawFrame]:
    """Samples in ADC counts, not yet rounded."""
    model = model or recognise_board(schedule)
    random = np.random.default_rng([scene.seed, 5])
    makers = [_BeatMaker(scene, schedule, burst, model) for burst in schedule.bursts]
    count = math.ceil(scene.duration_s / schedule.frame_s - 1e-9)
    for first in range(0, count, _BLOCK_FRAMES):
        numbers = range(first, min(first + _BLOCK_FRAMES, count))
        blocks = [maker.cubes(schedule.frame_s * np.array(numbers), random) for maker in makers]
        for number, *cubes in zip(numbers, *blocks, strict=True):
            yield RawFrame(number, cubes)


def simulated_capture(
    scene: Scene, schedule: Schedule, model: str | None = None, lanes: int = 2
) -> Iterator[bytes]:
    """The bytes of a DCA1000 file, a burst at a time."""
    layout = Layout(schedule, lanes, q_first=schedule.swaps_iq and lanes == 2)
    for frame in simulated_raw_frames(scene, schedule, model):
        for cube, burst in zip(frame.cubes, schedule.bursts, strict=True):
            yield layout.encode(cube, burst).tobytes()


class _BeatMaker:
    def __init__(self, scene: Scene, schedule: Schedule, burst: Burst, model: str) -> None:
        self._scene = scene
        self._burst = burst
        self._ramp = ramp = burst.subframe.ramp
        self._radio = Radio(pattern="isk" if model in ("isk", "1642") else "aop")
        self._noise_counts = _NOISE_COUNTS * 10 ** (scene.noise_db / 20)

        board = BOARDS[model]
        self._signs = np.array(board.receiver_signs, np.float32)[schedule.receivers, None]
        self._receivers_m = self._places_m([board.receivers[each] for each in schedule.receivers])
        self._transmitters_m = self._places_m(list(board.transmitters.values()))
        self._firing = np.array(
            [[bool(mask & bit) for bit in board.transmitters] for mask in burst.tx_masks]
        )

        middle_us = ramp.idle_us + ramp.adc_start_us + ramp.sampling_us / 2
        chirps_s = (middle_us + ramp.chirp_us * np.arange(burst.chirps)) / 1e6
        self._poses_s = np.linspace(0, burst.loops * burst.loop_s, _POSES)
        self._to_chirps = np.vander(chirps_s, _POSES) @ np.linalg.inv(np.vander(self._poses_s))

        static = scene.static_scatterers()
        every_slot = np.ones((len(burst.tx_masks), 1))
        self._static = self._beat(*self._echoes(static), every_slot)

    def cubes(self, frames_s: Doubles, random: np.random.Generator) -> Iterator[Cube]:
        times_s = np.add.outer(frames_s + self._burst.start_s, self._poses_s)
        echoes = self._echoes(self._scene.scatterers(times_s.ravel()))
        per_frame = (np.split(values, len(frames_s)) for values in echoes)
        for counts, outward_m, back_m in zip(*per_frame, strict=True):
            cube = noise(self._burst.shape, self._noise_counts, random)
            cube += self._static + self._beat(counts, outward_m, back_m, self._to_chirps)
            yield cube

    def _places_m(self, positions: list[tuple[int, int]]) -> Doubles:
        """In sensor axes. TI counts across as seen from the front, which is towards minus x."""
        across, down = np.array(positions).T * self._burst.wavelength_m / 2
        return np.column_stack([-across, np.zeros_like(across), -down])

    def _echoes(self, scatterers: Scatterers) -> tuple[Doubles, Doubles, Doubles]:
        """Amplitudes, and each path's length as (time, antenna, scatterer)."""
        sample_rate_hz = 1e3 * self._ramp.sample_rate_ksps
        counts = self._radio.amplitudes(scatterers, self._burst.wavelength_m, sample_rate_hz)
        outward_m, back_m = (
            lengths(scatterers.position_m[:, None] - places_m[:, None])
            for places_m in (self._transmitters_m, self._receivers_m)
        )
        return _NOISE_COUNTS * counts, outward_m, back_m

    def _beat(self, counts: Doubles, outward_m: Doubles, back_m: Doubles, blend: Doubles) -> Cube:
        """`blend` is (chirp, pose): how the poses make up each chirp's."""
        ramp, wavelength_m = self._ramp, self._burst.wavelength_m
        slots, receivers = len(self._firing), len(self._receivers_m)
        turns_per_sample_m = 1e9 * ramp.slope_mhz_per_us / ramp.sample_rate_ksps / speed_of_light
        # The receiver's filter stops beat frequencies above the sampling rate.
        heard = counts.all(axis=0) & (2 * back_m[0, 0] * turns_per_sample_m < 1)
        outward_m, back_m = (
            np.tensordot(blend, each[..., heard], 1) for each in (outward_m, back_m)
        )
        loops = len(blend) // slots

        firing = np.tile(self._firing, (loops, 1))[..., None]
        lit = (phasors(outward_m / wavelength_m) * firing).sum(axis=1, keepdims=True)
        lit *= counts.mean(axis=0)[heard].astype(np.float32)
        at_middle = lit * phasors(back_m / wavelength_m) * self._signs

        # A tone's samples are the products of a coarse and a fine table, so few sines are needed.
        beat = (outward_m.mean(axis=1) + back_m.mean(axis=1))[:, None] * turns_per_sample_m
        stride = math.isqrt(ramp.samples - 1) + 1
        coarse = phasors(beat * (np.arange(0, ramp.samples, stride) - ramp.samples / 2)[:, None])
        fine = phasors(beat * np.arange(stride)[:, None])
        rows = at_middle[:, :, None] * coarse[:, None]
        rows = rows.reshape(len(blend), receivers * coarse.shape[1], rows.shape[-1])
        samples = (rows @ fine.transpose(0, 2, 1)).reshape(loops, slots, receivers, -1)
        return samples[..., : ramp.samples]
