"""Frames from the board's measurement messages."""

import struct

import numpy as np

from careradar.frames import DOPPLER, NO_POINTS, SNR, Fault, Floats, Frame, Gate, Sensor, X, Y, Z
from careradar.sources.frame_clock import FrameClock
from careradar_shared import link
from careradar_shared.antennas import map_antennas
from careradar_shared.chirp import ChirpProfile

BLIND_FRAME_S = 0.25

_SECTION_HEADER = struct.Struct("<BH")
_GATE_HEADER = struct.Struct(link.GATE_HEADER)
_POINT_UNITS = np.array([1e-3, 1e-3, 1e-3, 1e-3, 0.1], dtype=np.float32)
_POLAR_POINT = np.dtype(
    [("elevation", "i1"), ("azimuth", "i1"), ("speed", "<i2"), ("range", "<u2"), ("snr", "<u2")]
)

_LOST_FRAMES_S = 0.5
_LOST_FRAMES = Fault("lost_frames", "Frames from the radar were lost.")
_FROZEN_MAP = Fault("frozen_map", "The radar keeps sending the same range map.")
_FROZEN_AFTER_MAPS = 3


def describe_sensor(profile: ChirpProfile, model: str | None, sends_map: bool = False) -> Sensor:
    """`sends_map` is for images that send one although their profile has no switch for it."""
    map_subframe = profile.map_subframe()
    subframe = map_subframe or profile.subframes[0]
    antennas = map_antennas(model, subframe.tx_masks) if model and map_subframe else None
    return Sensor(
        frame_rate_hz=1000 / profile.frame_period_ms,
        carrier_ghz=subframe.ramp.centre_ghz,
        range_step_m=subframe.ramp.range_step_m,
        antennas=tuple(antennas) if antennas and profile.receivers == 4 else None,
        has_points=profile.point_subframe() is not None and not sends_map,
        has_chests=map_subframe is not None or sends_map,
    )


class MeasurementReader:
    """Keeps the time and the gates' ids going across restarts of the radar and the board."""

    def __init__(self, sensor: Sensor, profile: ChirpProfile | None = None) -> None:
        self.clock = FrameClock(1 / sensor.frame_rate_hz)
        self.malformed = 0
        self._last_gate_id = 0
        self.restart(sensor, profile)

    def restart(self, sensor: Sensor, profile: ChirpProfile | None) -> None:
        """The board has begun afresh, so its gate numbers mean something new."""
        self.sensor = sensor
        self.clock.period_s = 1 / sensor.frame_rate_hz
        points = profile.point_subframe() if profile else None
        self._speed_step_mps = points.speed_step_mps if points else np.nan
        self._mm_per_phase = np.float32(sensor.wavelength_mm / 2 / link.PHASE_PER_TURN)
        self._gate_ids: dict[int, int] = {}
        self._repeated_maps = 0

    def read(self, payload: bytes) -> list[Frame]:
        """The message's frame, after blind ones for any time that went missing before it."""
        frame = Frame(0.0, self.sensor)
        try:
            (number,) = struct.unpack_from("<I", payload)
            self._read_sections(payload, frame)
        except (struct.error, ValueError):
            self.malformed += 1
            return []

        t_s = self.clock.now_s
        frame.t_s = self.clock.tick(number)
        frames = []
        if frame.t_s - t_s > self.clock.period_s + _LOST_FRAMES_S:
            while (t_s := t_s + BLIND_FRAME_S) < frame.t_s:
                frames.append(Frame(t_s, self.sensor, fault=_LOST_FRAMES))
        frames.append(frame)
        return frames

    def _read_sections(self, payload: bytes, frame: Frame) -> None:
        gate_bodies = []
        has_map = False
        at = 4
        while at < len(payload):
            kind, length = _SECTION_HEADER.unpack_from(payload, at)
            at += _SECTION_HEADER.size + length
            if at > len(payload):
                raise ValueError("a section runs past the end of its message")
            body = payload[at - length : at]

            if kind == link.SECTION_POINTS:
                frame.points = _compact_points(body)
            elif kind == link.SECTION_GATE:
                gate_bodies.append(body)
            elif kind == link.SECTION_MAP:
                has_map = True
                self._repeated_maps = 0
                frame.reference_iq = _complex(body) if body else None
            elif kind == link.SECTION_ACTIVITY:
                frame.activity = _activity(body)
            elif kind == link.SECTION_MAP_REPEATED:
                self._repeated_maps += 1
            elif kind == link.SECTION_POLAR_POINTS:
                frame.points = _polar_points(body)
            elif kind == link.SECTION_SDK2_POINTS:
                frame.points = _sdk2_points(body, self._speed_step_mps)

        if self._repeated_maps >= _FROZEN_AFTER_MAPS:
            # The points of a frozen radar are no more to be trusted than its map.
            frame.points, frame.fault = None, _FROZEN_MAP
        elif has_map:
            known, self._gate_ids = self._gate_ids, {}
            frame.gates = tuple(self._gate(body, known) for body in gate_bodies)

    def _gate(self, body: bytes, known_ids: dict[int, int]) -> Gate:
        board_id, range_bin, slipped, unfitted, rebased = _GATE_HEADER.unpack_from(body)
        channels, extra = divmod(len(body) - _GATE_HEADER.size, link.GATE_CHANNEL_BYTES)
        if extra or not channels:
            raise ValueError("a gate section has a broken channel")

        if board_id not in known_ids:
            self._last_gate_id += 1
        gate_id = self._gate_ids[board_id] = known_ids.get(board_id, self._last_gate_id)

        phases_at = _GATE_HEADER.size + 4 * channels
        phases = np.frombuffer(body, "<i4", offset=phases_at).astype(np.float32)
        phases *= self._mm_per_phase
        step_m = self.sensor.range_step_m
        return Gate(
            id=gate_id,
            range_m=None if step_m is None else range_bin * step_m,
            displacement_mm=phases[:channels],
            iq=_complex(body[_GATE_HEADER.size : phases_at]),
            breathing_mm=phases[channels : 2 * channels],
            heart_mm=phases[2 * channels :],
            slipped=slipped,
            rebased=bool(rebased),
            unfitted=unfitted,
        )


def _complex(body: bytes) -> np.ndarray:
    return np.frombuffer(body, "<i2").astype(np.float32).view(np.complex64)


def _activity(body: bytes) -> Floats:
    first_bin, channels = struct.unpack_from("<HB", body)
    levels = np.frombuffer(body, "<u4", offset=3) / (2 * max(channels, 1) * link.ACTIVITY_PER_COUNT)
    return np.concatenate([np.zeros(first_bin), levels]).astype(np.float32)


def _compact_points(body: bytes) -> Floats:
    if not body:
        return NO_POINTS
    raw = np.frombuffer(body, "<i2").reshape(-1, 5)
    points = raw * _POINT_UNITS
    if raw.min() == link.UNKNOWN_INT16:
        points[raw == link.UNKNOWN_INT16] = np.nan
        return _located(points)
    return points


def _polar_points(body: bytes) -> Floats:
    elevation_rad, azimuth_rad, speed_mps, range_m, snr = struct.unpack_from("<5f", body)
    raw = np.frombuffer(body, _POLAR_POINT, offset=20)
    points = np.empty((len(raw), 5), dtype=np.float32)
    # The units come over a wire with no checksum, and may be anything.
    with np.errstate(all="ignore"):
        elevation, azimuth = raw["elevation"] * elevation_rad, raw["azimuth"] * azimuth_rad
        distance = raw["range"] * range_m
        points[:, X] = distance * np.cos(elevation) * np.sin(azimuth)
        points[:, Y] = distance * np.cos(elevation) * np.cos(azimuth)
        points[:, Z] = distance * np.sin(elevation)
        points[:, DOPPLER] = raw["speed"] * speed_mps
        points[:, SNR] = raw["snr"] * snr
    points[~(np.abs(points) < 1e6)] = np.nan
    return _located(points)


def _sdk2_points(body: bytes, speed_step_mps: float) -> Floats:
    _, fraction_bits = struct.unpack_from("<HH", body)
    raw = np.frombuffer(body, "<i2", offset=4).reshape(-1, 6)
    points = np.empty((len(raw), 5), dtype=np.float32)
    points[:, X : Z + 1] = raw[:, 3:] * 0.5**fraction_bits
    points[:, DOPPLER] = raw[:, 1] * speed_step_mps
    points[:, SNR] = raw[:, 2].view("<u2")
    return points


def _located(points: Floats) -> Floats:
    return points[np.isfinite(points[:, X : Z + 1]).all(axis=1)]
