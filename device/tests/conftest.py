"""Range maps with known movement, made without the simulator."""

import io

import numpy as np
import pytest

from careradar.sources.local_firmware import capture_frames
from careradar_shared import profiles
from careradar_shared.chirp import ChirpProfile
from careradar_tools.bench.replay import Replay

PROFILE = ChirpProfile(profiles.read("isk-20fps"))
RAMP = PROFILE.map_subframe().ramp


class Maps:
    """The complex maps of the default profile over time: frames x bins x antennas."""

    rate_hz = 20
    wavelength_mm = 299.792458 / RAMP.centre_ghz
    range_step_m = RAMP.range_step_m

    def __init__(self, build_packet, duration_s, noise=2.0):
        self._build_packet = build_packet
        self._random = np.random.default_rng(1)
        self.t_s = np.arange(round(duration_s * self.rate_hz)) / self.rate_hz
        shape = (len(self.t_s), 64, 8)
        self.values = noise * self._random.normal(size=(*shape, 2)).view(complex)[..., 0]
        self.points = np.zeros((len(self.t_s), 0, 4), "<f4")

    def breathing_mm(self, per_min, depth_mm):
        return depth_mm / 2 * np.sin(2 * np.pi * per_min / 60 * self.t_s)

    def add(self, range_bin, amplitude, displacement_mm=0.0):
        """A reflector, which the radar's window spreads over three bins."""
        phase = np.broadcast_to(4 * np.pi * displacement_mm / self.wavelength_mm, self.t_s.shape)
        antennas = np.exp(2j * np.pi * self._random.random(8))
        echo = np.outer(amplitude * np.exp(1j * phase), antennas)
        for offset, share in ((-1, 0.5), (0, 1.0), (1, 0.5)):
            self.values[:, range_bin + offset] += share * echo

    def packets(self):
        pairs = np.stack([self.values.imag, self.values.real], axis=-1)
        maps = pairs.round().clip(-32768, 32767).astype("<i2")
        chunks = []
        for number, (points, complex_map) in enumerate(zip(self.points, maps, strict=True), 1):
            side_info = np.full((len(points), 2), 150, "<i2").tobytes()
            chunks.append(self._build_packet(number, [(1, points.tobytes()), (7, side_info)]))
            chunks.append(self._build_packet(number, [(4, complex_map.tobytes())], subframe=1))
        return b"".join(chunks)

    def frames(self, packets=None):
        return list(capture_frames([packets or self.packets()], PROFILE, "isk"))


@pytest.fixture(scope="session")
def maps(ti_packet):
    return lambda duration_s, **options: Maps(ti_packet, duration_s, **options)


@pytest.fixture(scope="session")
def link_bytes():
    """What the whole firmware sends the host for these radar bytes, under CPython."""

    def run(packets):
        output = io.BytesIO()
        Replay("isk-20fps", output).play(io.BytesIO(packets))
        return output.getvalue()

    return run
