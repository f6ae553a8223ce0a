"""Made-up chests, and the pipeline's answer to them."""

import numpy as np
import pytest

from careradar.pipeline import Pipeline, PipelineSettings
from careradar.sources.local_firmware import capture_frames
from careradar_tools.evaluation.vitals.trials import table_frames
from careradar_tools.simulator import Breathing, Faults, Heart, simulated_packets
from careradar_tools.simulator.playback import resolve_profile


class Outcome:
    def __init__(self, records):
        self.records = [record.to_dict() for record in records]

    def of(self, record_type, start_s=0, end_s=np.inf, **fields):
        return [
            record
            for record in self.records
            if record["type"] == record_type
            and start_s <= record["t_s"] <= end_s
            and fields.items() <= record.items()
        ]

    def states(self, start_s=0, end_s=np.inf):
        return {record["state"] for record in self.of("vitals", start_s, end_s)}

    def rates(self, name, start_s=0, end_s=np.inf, **fields):
        values = [record[name] for record in self.of("vitals", start_s, end_s, **fields)]
        return [value for value in values if value is not None]

    def alarm_kinds(self):
        return {record["kind"] for record in self.of("alarm")}

    def gave_no_rates(self, start_s=0, end_s=np.inf):
        return not self.rates("breathing_per_min", start_s, end_s) + self.rates(
            "heart_bpm", start_s, end_s
        )

    def assert_reads(self, start_s, end_s, breathing=None, heart=None, **fields):
        """Nine seconds in ten have a reading, and every reading is right."""
        for name, rate, within in (("breathing_per_min", breathing, 1), ("heart_bpm", heart, 3)):
            if rate is not None:
                rates = self.rates(name, start_s, end_s, **fields)
                assert len(rates) >= 0.9 * (end_s - start_s), name
                assert rates == pytest.approx([rate] * len(rates), abs=within), name


@pytest.fixture(scope="session")
def chest():
    """Times and displacement. `depth` scales the breathing: {(start_s, end_s): share}."""

    def make(duration_s, breathing=14, heart=66, *, rate_hz=20, depth_mm=4, depth=None, seed=0):
        t_s = np.arange(round(duration_s * rate_hz)) / rate_hz
        mm = 0.01 * np.random.default_rng(seed).normal(size=len(t_s))
        if breathing:
            breaths_mm = Breathing(breathing, depth_mm, 0.01, seed).displacement_mm(t_s)
            for (start_s, end_s), share in (depth or {}).items():
                knots_s = [start_s - 0.8, start_s, end_s, end_s + 0.8]
                breaths_mm *= np.interp(t_s, knots_s, [1, share, share, 1])
            mm += breaths_mm
        if heart:
            mm += Heart(heart, 0.2, 0.01, seed).displacement_mm(t_s)
        return t_s, mm

    return make


@pytest.fixture(scope="session")
def as_iq():
    def make(mm, channels=1, offset=0.5, carrier_ghz=60, noise=0.02, seed=0):
        random = np.random.default_rng(seed)
        gains, offsets = np.exp(2j * np.pi * random.random((2, channels)))
        iq = np.outer(np.exp(4j * np.pi * mm * carrier_ghz / 299.8), gains) + offset * offsets
        return iq + noise * (random.normal(size=iq.shape) + 1j * random.normal(size=iq.shape))

    return make


@pytest.fixture(scope="session")
def run_table():
    def run(t_s, channels, carrier_ghz=60, **vitals):
        rate_hz = round(1 / float(np.median(np.diff(t_s))), 3)
        frames = table_frames(channels, rate_hz, t_s, carrier_ghz)
        return Outcome(Pipeline(PipelineSettings(vitals=vitals)).run(frames))

    return run


@pytest.fixture(scope="session")
def run_room():
    """Through the real firmware. `fault` is the name of a radar's fault, its start and its end."""

    def run(scene, profile="isk-20fps", faults=None, fault=None):
        chirps, model = resolve_profile(profile, None)
        faults = faults or Faults()

        def packets():
            for count, packet in enumerate(simulated_packets(scene, chirps, model, faults)):
                if fault:
                    name, start_s, end_s = fault
                    setattr(faults, name, start_s <= count * chirps.frame_period_ms / 1e3 < end_s)
                yield packet

        return Outcome(Pipeline(scene.settings()).run(capture_frames(packets(), chirps, model)))

    return run
