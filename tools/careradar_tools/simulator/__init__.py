"""A room with known truth, and a radar that sees it."""

from careradar_tools.simulator.actor import Actor
from careradar_tools.simulator.body import Event
from careradar_tools.simulator.emulator import Capture, RadarEmulator
from careradar_tools.simulator.faults import Faults
from careradar_tools.simulator.mocap import MotionClip
from careradar_tools.simulator.physiology import Beats, Breathing, Heart, Waveform
from careradar_tools.simulator.playback import simulated_frames, simulated_packets, simulated_points
from careradar_tools.simulator.point_cloud import Detector
from careradar_tools.simulator.scatterers import Scatterers
from careradar_tools.simulator.scene import Scene
from careradar_tools.simulator.things import Curtain, Fan, Pet, Reflector

__all__ = [
    "Actor",
    "Beats",
    "Breathing",
    "Capture",
    "Curtain",
    "Detector",
    "Event",
    "Fan",
    "Faults",
    "Heart",
    "MotionClip",
    "Pet",
    "RadarEmulator",
    "Reflector",
    "Scatterers",
    "Scene",
    "Waveform",
    "simulated_frames",
    "simulated_packets",
    "simulated_points",
]
