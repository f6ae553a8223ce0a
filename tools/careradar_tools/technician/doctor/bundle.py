"""A zip for support. Only what is named here goes in: no secret, and nothing of health."""

import json
import platform
import zipfile
from dataclasses import replace
from importlib import metadata
from pathlib import Path
from typing import Any

from careradar.settings import UnitSettings
from careradar_tools.reports.output_file import replacing
from careradar_tools.technician.doctor.diagnosis import as_json
from careradar_tools.technician.doctor.finding import Findings, skipped
from careradar_tools.technician.doctor.observation import Observation

_IDENTITY = (
    "board",
    "serial",
    "runtime",
    "firmware",
    "build",
    "boot_failure",
    "breathing_method",
    "model",
    "profile",
    "radar_banner",
)
_COUNTERS = (
    "uptime_s",
    "load_percent",
    "heap_free_bytes",
    "radar_state",
    "radar_resets",
    "fault_code",
    "fault_reason",
    "frame_margin_us",
    "frame_number",
    "frames",
    "dropped_packets",
    "dropped_bytes",
    "short_packets",
    "repeated_packets",
    "unusable_maps",
    "unsent_messages",
    "damaged_commands",
    "link_damaged",
    "link_lost",
)
_SETTINGS: dict[str, Any] = {
    "version": True,
    "source": {"kind", "model"},
    "mount": True,
    "mqtt": {"enabled", "keepalive_s"},
    "storage": {"keep_days", "max_history_mb"},
}
_PACKAGES = ("careradar", "numpy", "scipy", "pyserial", "paho-mqtt", "mpremote", "mpy-cross")
# Their details name hosts and folders, and with those perhaps the person.
_PRIVATE_DETAILS = ("broker", "disk")


def write_bundle(
    path: Path, findings: Findings, seen: Observation, settings: UnitSettings | None
) -> None:
    shareable = findings | {name: replace(findings[name], detail="") for name in _PRIVATE_DETAILS}
    shareable["board_breathing"] = skipped("Left out of the bundle.")
    statuses = seen.stream.statuses if seen.stream else [seen.status]
    contents = {
        "doctor.json": as_json(shareable),
        "board.json": {name: seen.status.get(name) for name in _IDENTITY},
        "counters.json": [{name: status.get(name) for name in _COUNTERS} for status in statuses],
        "settings.json": settings and settings.model_dump(mode="json", include=_SETTINGS),
        "host.json": {
            "system": platform.platform(),
            "python": platform.python_version(),
            "packages": {name: _version(name) for name in _PACKAGES},
        },
    }
    with replacing(path) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as bundle:
        for name, content in contents.items():
            bundle.writestr(name, json.dumps(content, indent=2))


def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None
