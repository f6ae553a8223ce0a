"""One look for every chart. Colours are from the Okabe-Ito set, and never carry meaning alone."""

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

INK, MUTED, RULE = "#1c2630", "#55616d", "#dde2e7"
BLUE, GREEN, ORANGE, RED, PURPLE = "#0072b2", "#00795a", "#c77c00", "#c43e00", "#a8487f"

_STYLE: Any = {
    "font.size": 10,
    "text.color": INK,
    "text.parse_math": False,
    "axes.edgecolor": RULE,
    "axes.labelcolor": MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": RULE,
    "grid.linewidth": 0.6,
    "xtick.color": RULE,
    "ytick.color": RULE,
    "xtick.labelcolor": MUTED,
    "ytick.labelcolor": MUTED,
    "lines.linewidth": 1.4,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "svg.fonttype": "none",
    "figure.constrained_layout.use": True,
}

Span = Sequence[float]


def chart_style() -> AbstractContextManager[None]:
    return matplotlib.rc_context(_STYLE)


def plot_with_gaps(
    axes: Axes, times_s: ArrayLike, values: ArrayLike, longest_step_s: float, **style: Any
) -> None:
    """A line that never bridges what was not measured, with a dot for a reading that is alone."""
    times, known = np.asarray(times_s, dtype=float), np.asarray(values, dtype=float)
    gaps = np.flatnonzero(np.diff(times) > longest_step_s) + 1
    times, known = np.insert(times, gaps, np.nan), np.insert(known, gaps, np.nan)
    is_known = np.pad(np.isfinite(known), 1)
    alone = is_known[1:-1] & ~is_known[:-2] & ~is_known[2:]
    axes.plot(times, known, marker=".", markersize=3, markevery=alone.tolist(), **style)


def hatch(axes: Axes, spans: Iterable[Span], label: str | None = None) -> None:
    """Mark time in which nothing could be seen."""
    axes.broken_barh(
        [(start, end - start) for start, end in spans],
        (0, 1),
        transform=axes.get_xaxis_transform(),
        facecolor="#f1f3f5",
        edgecolor="#b9c1c9",
        hatch="////",
        linewidth=0,
        label=label,
        zorder=0.6,
    )


def draw_lanes(axes: Axes, lanes: Sequence[tuple[str, str, Sequence[Span]]]) -> None:
    """A named row of bars for each (name, colour, spans). A brief span still shows as a tick."""
    for row, (_, colour, spans) in enumerate(lanes):
        bars = [(start, end - start) for start, end in spans]
        axes.broken_barh(bars, (row - 0.3, 0.6), color=colour, linewidth=0.9)
    axes.set_yticks(range(len(lanes)), [name for name, _, _ in lanes])
    axes.set_ylim(len(lanes) - 0.4, -0.6)
    axes.grid(axis="y", visible=False)


def widen(axes: Axes, least_span: float) -> None:
    """Keep a steady reading from filling the chart with its noise."""
    low, high = axes.get_ylim()
    margin = max(0.0, least_span - (high - low)) / 2
    axes.set_ylim(low - margin, high + margin)


def say_empty(axes: Axes, text: str) -> None:
    axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center", color=MUTED)
    axes.set_yticks([])
