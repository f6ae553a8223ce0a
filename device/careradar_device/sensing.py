"""From the radar's packets to one measurement message a frame."""

from careradar_device.kernels.packing import pack_points
from careradar_device.kernels.range_map import fingerprint
from careradar_device.range_map import MAX_BINS, MAX_CHANNELS, RangeMap
from careradar_shared import link, ti_packets
from careradar_shared.chirp import ChirpProfile
from careradar_shared.ti_packets import FRAME_NUMBER_MASK, PacketParser, copy_bytes
from careradar_shared.viper import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Callable

_POINT_SECTIONS = (link.SECTION_POINTS, link.SECTION_SDK2_POINTS, link.SECTION_POLAR_POINTS)
_SECTION_HEADER_BYTES = 3
_MIN_MAP_BINS = 8
_FROZEN_S = 2


def payload_bytes(max_points: int) -> int:
    """Room for the largest measurement."""
    return 12 * max_points + 4 * MAX_BINS + 3 * link.GATE_CHANNEL_BYTES * MAX_CHANNELS + 128


class Sensing:
    """`take` is the per-frame path and allocates nothing; call `tend` after each packet.

    Without a profile there are only points, since nothing says how to read a map.
    """

    def __init__(
        self,
        profile: ChirpProfile | None,
        encoder: link.Encoder,
        send: "Callable[[bytearray, int], object]",
        max_points: int,
    ) -> None:
        self.range_map: RangeMap | None = None
        self.frames = 0
        self.measured_maps = 0
        self.repeated_packets = 0
        self.unusable_maps = 0
        self.dropped_points = 0

        self._encoder = encoder
        self._send = send
        self._max_points = max_points
        # Only these numbers are kept, since a whole profile takes a tenth of the board's heap.
        self._map_layout: tuple[int, float, float] | None = None
        self._point_subframe, self._map_subframe, self._last_subframe = 0, -1, 0
        self._frozen_after = 1
        if profile:
            points, complex_map = profile.point_subframe(), profile.map_subframe()
            self._point_subframe = points.index if points else -1
            self._map_subframe = complex_map.index if complex_map else 0
            self._last_subframe = max(self._point_subframe, self._map_subframe)
            self._frozen_after = max(3, round(1000 * _FROZEN_S / profile.frame_period_ms))
            ramp = (complex_map or profile.subframes[0]).ramp
            self._map_layout = ramp.range_bins, ramp.range_step_m, 1000 / profile.frame_period_ms

        self._frame_number = self._subframe = -1
        self._end = 0
        self._map_frame_number = self._fingerprint = -1
        self._repeated_maps = 0

    def is_frozen(self) -> bool:
        return self._repeated_maps >= self._frozen_after

    def resume(self) -> None:
        """The radar has been restarted. The gates stay, since the people have not gone."""
        self._frame_number = -1
        self._map_frame_number = FRAME_NUMBER_MASK // 2
        self._end = self._repeated_maps = 0

    def take(self, packet: PacketParser) -> None:
        if packet.frame_number != self._frame_number:
            self.flush()
            self._begin(packet.frame_number)
        elif packet.subframe <= self._subframe:
            self.repeated_packets += 1
            return
        self._subframe = packet.subframe
        if self._end == 0:
            return

        if packet.subframe == self._point_subframe and not packet.from_vital_signs_lab:
            self._add_points(packet)
        if packet.subframe == self._map_subframe and packet.map_at >= 0:
            self._add_map(packet)
        if packet.subframe >= self._last_subframe:
            self.flush()

    def flush(self) -> None:
        """Send what there is of the current frame."""
        if self._end:
            message = self._encoder.message
            self._send(message, self._encoder.seal(link.MEASUREMENT, message, self._end))
            self._end = 0
            self.frames = (self.frames + 1) & FRAME_NUMBER_MASK

    def tend(self, packet: PacketParser) -> None:
        if self.range_map:
            self.range_map.tend()
        elif self._map_layout and packet.subframe == self._map_subframe and packet.map_at >= 0:
            self.range_map = _map_for(packet, *self._map_layout)

    def _begin(self, frame_number: int) -> None:
        self._frame_number = frame_number
        message = self._encoder.message
        for index in range(4):
            message[link.HEADER_BYTES + index] = (frame_number >> 8 * index) & 0xFF
        self._end = link.HEADER_BYTES + 4

    def _payload_at(self) -> int:
        return self._end + _SECTION_HEADER_BYTES

    def _close_section(self, kind: int, end: int) -> None:
        message, length = self._encoder.message, end - self._payload_at()
        message[self._end] = kind
        message[self._end + 1] = length & 0xFF
        message[self._end + 2] = length >> 8
        self._end = end

    def _add_points(self, packet: PacketParser) -> None:
        count = min(packet.point_count, self._max_points)
        self.dropped_points += packet.point_count - count
        layout = packet.point_layout if count else ti_packets.FLOAT_POINTS
        out, to = self._encoder.message, self._payload_at()

        if layout == ti_packets.FLOAT_POINTS:
            end = pack_points(packet.buffer, packet.points_at, packet.side_info_at, count, out, to)
        else:
            # The other layouts are compact already.
            length = ti_packets.POINT_PREFIX_BYTES[layout] + count * ti_packets.POINT_BYTES[layout]
            end = copy_bytes(packet.buffer, packet.points_at, out, to, length)
        self._close_section(_POINT_SECTIONS[layout], end)

    def _add_map(self, packet: PacketParser) -> None:
        range_map = self.range_map
        if range_map is None:
            return
        # With no detection the radar skips computing the map, and sends whatever its memory holds.
        if packet.detections == 0 or packet.is_short or packet.map_bytes != range_map.map_bytes:
            self.unusable_maps += 1
            return

        digest = fingerprint(packet.buffer, packet.map_at, packet.map_bytes)
        if digest == self._fingerprint:
            self._repeated_maps += 1
            self._close_section(link.SECTION_MAP_REPEATED, self._payload_at())
            return
        self._fingerprint = digest
        self._repeated_maps = 0

        frames_elapsed = (packet.frame_number - self._map_frame_number) & FRAME_NUMBER_MASK
        self._map_frame_number = packet.frame_number
        range_map.measure(packet.buffer, packet.map_at, frames_elapsed)
        self.measured_maps = (self.measured_maps + 1) & FRAME_NUMBER_MASK

        out = self._encoder.message
        self._close_section(link.SECTION_MAP, range_map.pack_reference(out, self._payload_at()))
        for chest in range_map.chests:
            end = chest.pack(out, self._payload_at(), range_map.first_bin)
            self._close_section(link.SECTION_GATE, end)
        if range_map.activity_due:
            end = range_map.pack_activity(out, self._payload_at())
            self._close_section(link.SECTION_ACTIVITY, end)


def _map_for(
    packet: PacketParser, range_bins: int, range_step_m: float, frame_rate_hz: float
) -> RangeMap | None:
    """Size the map from the first one seen: the profile gives its bins, its length the antennas."""
    bins = packet.map_bytes // 4 if packet.from_vital_signs_lab else range_bins
    if bins < _MIN_MAP_BINS or packet.map_bytes % (4 * bins):
        return None
    channels = packet.map_bytes // (4 * bins)
    if not 1 <= channels <= MAX_CHANNELS:
        return None
    return RangeMap(bins, channels, packet.map_first_bin, range_step_m, frame_rate_hz)
