"""A DCA1000 writer made from the card's byte layout. It shares no code with the product."""

from dataclasses import dataclass

import numpy as np
import pytest

LIGHT = 299_792_458.0
START_HZ, IDLE_S, ADC_START_S, RAMP_S, SLOPE_HZ_PER_S = 60.25e9, 60e-6, 7e-6, 40e-6, 40e12
BOARDS = {
    "isk": ({1: (0, 1), 2: (2, 0), 4: (4, 1)}, [(0, 0), (1, 0), (2, 0), (3, 0)], [1, 1, 1, 1]),
    "aop": ({1: (0, 0), 2: (2, 2), 4: (0, 2)}, [(1, 1), (1, 0), (0, 1), (0, 0)], [1, -1, 1, -1]),
}


@dataclass
class Rig:
    """`bursts` holds each subframe's (transmitter masks, loops, samples)."""

    bursts: tuple = (((1, 4, 2), 16, 64),)
    board: str = "isk"
    receivers: tuple = (0, 1, 2, 3)
    lanes: int = 2
    swap: int = 1
    period_s: float = 0.05
    extra: str = ""

    def cfg(self):
        signs = " ".join(f"{sign} 0" for sign in BOARDS[self.board][2] * 3)
        lines = [
            f"dfeDataOutputMode {3 if len(self.bursts) > 1 else 1}",
            f"channelCfg {sum(1 << each for each in self.receivers)} 7 0",
            "adcCfg 2 1",
            f"adcbufCfg -1 0 {self.swap} 1 1",
            f"compRangeBiasAndRxChanPhase 0 {signs}",
        ]
        chirp, each_ms = 0, 1e3 * self.period_s / len(self.bursts)
        for index, (masks, loops, samples) in enumerate(self.bursts):
            lines.append(f"profileCfg {index} 60.25 60 7 40 0 0 40 1 {samples} 2000 0 0 158")
            lines += [
                f"chirpCfg {chirp + place} {chirp + place} {index} 0 0 0 0 {mask}"
                for place, mask in enumerate(masks)
            ]
            if len(self.bursts) == 1:
                lines.append(f"frameCfg 0 {len(masks) - 1} {loops} 0 {each_ms} 1 0")
            else:
                timing = f"{each_ms} 0 1 1 {each_ms}"
                lines.append(f"subFrameCfg {index} 0 {chirp} {len(masks)} {loops} {timing}")
            chirp += len(masks)
        if len(self.bursts) > 1:
            lines.append(f"advFrameCfg {len(self.bursts)} 0 0 1 0")
        return "\n".join([*lines, self.extra, "sensorStart"])

    def capture(self, targets, frames, noise=5.0, seed=0):
        """Each target is (amplitude, range in metres as a function of time, x/range, z/range)."""
        random = np.random.default_rng(seed)
        parts = []
        for frame in range(frames):
            for index, burst in enumerate(self.bursts):
                start_s = self.period_s * (frame + index / len(self.bursts))
                beat = self._beat(targets, start_s, *burst)
                beat += noise * random.standard_normal((*beat.shape, 2)) @ [1, 1j]
                parts.append(self._words(beat).round().astype("<i2").tobytes())
        return b"".join(parts)

    def _beat(self, targets, start_s, masks, loops, samples):
        transmitters, receivers, signs = BOARDS[self.board]
        chirps_s = start_s + (IDLE_S + RAMP_S) * np.arange(loops * len(masks))
        sweep_hz = START_HZ + SLOPE_HZ_PER_S * (ADC_START_S + np.arange(samples) / 2e6)
        places = np.array([transmitters[mask] for mask in masks * loops])[:, None] + receivers
        beat = np.zeros((len(chirps_s), 4, samples), complex)
        for amplitude, range_m, across, up in targets:
            delay_s = 2 * (range_m(chirps_s) + 0 * chirps_s) / LIGHT
            tone = np.exp(2j * np.pi * np.outer(delay_s, sweep_hz))
            steering = signs * np.exp(1j * np.pi * places @ [across, up])
            beat += amplitude * steering[..., None] * tone[:, None]
        return beat

    def _words(self, beat):
        if self.lanes == 4:
            beat[:, [each not in self.receivers for each in range(4)]] = 0
            by_sample = beat.transpose(0, 2, 1).reshape(-1, 4)
            return np.hstack([by_sample.real, by_sample.imag])
        pairs = beat[:, list(self.receivers)].reshape(-1, 2)
        return np.hstack([pairs.imag, pairs.real] if self.swap else [pairs.real, pairs.imag])


@pytest.fixture(scope="session")
def rig():
    return Rig


@pytest.fixture
def read_raw(tmp_path):
    """The frames that `analyze` makes of some bytes, and its warnings."""
    from careradar.analysis import Analyzer
    from careradar.sources.reading import ReadOptions
    from careradar_shared.chirp import ChirpProfile
    from careradar_tools.research.capture.recognition import Wiring
    from careradar_tools.research.front_end.chip import CaptureReader

    def read(content, cfg, **wiring):
        path, warnings = tmp_path / "adc_data.bin", []
        path.write_bytes(content)
        options = ReadOptions(profile=ChirpProfile(cfg), warn=warnings.append)
        analyzer = Analyzer(options, read_headerless=CaptureReader(Wiring(**wiring)))
        with analyzer.open(str(path)) as analysis:
            return list(analysis.frames), warnings

    return read
