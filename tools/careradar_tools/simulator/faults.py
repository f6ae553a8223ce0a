"""What can be wrong with an emulated radar."""

from dataclasses import dataclass
from typing import Literal


@dataclass(slots=True)
class Faults:
    """Any field may be changed at any time. A reset cures the first three."""

    hung: bool = False
    """No packets and no replies, without a word of why."""
    overrun: bool = False
    """The next frame takes too long to send, which halts the radar."""
    frozen_map: bool = False
    """The same map is sent again and again, although there are detections."""
    lose_frames: bool = False
    """Frames are counted but not sent."""
    first_frame_number: int = 1
    """Where the counter starts at each boot. It wraps at 2**32."""
    calibration_step_rad: float = 0.0
    """The phase of the whole map jumps by this much once a second, and drifts back."""
    phase_noise_rad: float = 0.0
    """The RMS of a phase error that is new in each frame and common to the whole map."""
    stray_bytes: bytes = b""
    """What the command line has picked up at each boot, ahead of the first command."""
    image: Literal["standard", "older", "newer", "tracking"] = "standard"
    """The older image does not know `calibData`, and the newer one insists on it."""

    def cure(self) -> None:
        self.hung = self.overrun = self.frozen_map = False
