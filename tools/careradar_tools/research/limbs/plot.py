"""The micro-Doppler picture of a recording, and the tracks found in it."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from careradar_tools.reports import chart_style as style
from careradar_tools.reports.output_file import replacing
from careradar_tools.research.limbs.survey import Survey
from careradar_tools.research.limbs.walks import Walk

_FASTEST_SHOWN_MPS = 6.0
_SHOWN_DB = 50
_MOST_COLUMNS = 3000


def save_plot(survey: Survey, walks: list[Walk], title: str, path: Path) -> None:
    with style.chart_style():
        figure = Figure(figsize=(10, 6.5))
        spectrum, speeds = figure.subplots(2, 1, sharex=True, height_ratios=(3, 2))
        _draw_spectrum(spectrum, survey, walks)
        spectrum.set_title(f"Micro-Doppler of {title}")
        _draw_tracks(speeds, walks)
        with replacing(path) as draft:
            figure.savefig(draft, format=path.suffix[1:].lower(), dpi=110)


def _draw_spectrum(axes: Axes, survey: Survey, walks: list[Walk]) -> None:
    # A walker uses one half of the span and overflows it, so the axis leans their way.
    span_mps, bins = survey.speed_span_mps, survey.spectrum_db.shape[1]
    directions = {walk.tracks.direction for walk in walks}
    lean = 0.3 * directions.pop() if len(directions) == 1 else 0.0
    height_mps = min(span_mps, 2 * _FASTEST_SHOWN_MPS / (1 + 2 * abs(lean)))
    steps = np.arange(
        *(round((lean + edge) * height_mps / span_mps * bins) for edge in (-0.5, 0.5))
    )

    every = slice(None, None, 1 + len(survey.t_s) // _MOST_COLUMNS)
    levels_db = survey.spectrum_db[every][:, steps % bins].T
    top_db = max(float(levels_db.max()), _SHOWN_DB / 2)
    mesh = axes.pcolormesh(
        survey.t_s[every],
        steps * span_mps / bins,
        levels_db,
        shading="nearest",
        cmap="magma",
        vmin=max(top_db - _SHOWN_DB, 5),
        vmax=top_db,
        rasterized=True,
    )
    axes.figure.colorbar(mesh, ax=axes, label="dB over noise", pad=0.01)
    axes.set_ylabel("Radial speed, m/s (away is up)")
    axes.grid(False)


def _draw_tracks(axes: Axes, walks: list[Walk]) -> None:
    axes.set_title("Torso, fastest limb, and each foot's swings")
    axes.set_xlabel("Seconds")
    axes.set_ylabel("Forward speed, m/s")
    if not walks:
        style.say_empty(axes, "Nobody walked")
        return
    for walk in walks:
        tracks = walk.tracks
        axes.plot(tracks.t_s, tracks.torso_mps, color=style.INK, label="torso")
        if not tracks.feet_alias:
            axes.plot(tracks.t_s, tracks.foot_mps, color=style.BLUE, label="fastest limb")
        for swing in walk.swings:
            axes.plot(
                [swing.lift_s or swing.peak_s, swing.land_s],
                [-0.2 - 0.25 * swing.foot] * 2,
                color=(style.GREEN, style.ORANGE)[swing.foot],
                linewidth=4,
                solid_capstyle="butt",
                label=("first foot (upper)", "second foot (lower)")[swing.foot],
            )
    lines = {str(line.get_label()): line for line in axes.lines}
    axes.figure.legend(lines.values(), lines, loc="outside lower center", ncols=4)
