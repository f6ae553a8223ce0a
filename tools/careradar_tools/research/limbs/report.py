"""What `careradar limbs` prints for a person to read."""

from collections.abc import Iterator

from careradar_tools.research.limbs.walks import LimbWalk


def describe(walk: LimbWalk) -> Iterator[str]:
    way = "away from" if walk.direction == "away" else "towards"
    yield f"  {walk.start_s:.1f} to {walk.t_s:.1f} s: a walk {way} the radar"
    radial = " (radial: give --mount-height for speeds over the ground)"
    yield _line("torso speed", walk.torso_speed_mps, "m/s") + (
        radial if walk.speeds == "radial" else ""
    )
    if walk.reason:
        yield f"    {walk.reason}"
        return
    yield f"    {'swings seen':16}{len(walk.swings)}"
    yield _line("peak foot speed", walk.peak_foot_speed_mps, "m/s", walk.foot_speed_asymmetry)
    yield _line("step time", walk.step_time_s, "s", walk.step_time_asymmetry)
    yield _line("swing time", walk.swing_time_s, "s", walk.swing_time_asymmetry)
    yield _line("stance time", walk.stance_time_s, "s")


def _line(name: str, value: float | None, unit: str, asymmetry: float | None = None) -> str:
    text = "unknown" if value is None else f"{value:.2f} {unit}"
    return f"    {name:16}{text}" + ("" if asymmetry is None else f", asymmetry {asymmetry:.0f} %")
