"""Bland-Altman plots."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from careradar_tools.evaluation.vitals.scoring import Score
from careradar_tools.reports.chart_style import BLUE, INK, RED, chart_style

_LIMIT_SIGMAS = 1.96


def bland_altman(scores: dict[str, Score], unit: str, path: Path) -> None:
    """One panel a method. Each has its own vertical scale, as errors differ a hundredfold."""
    with chart_style():
        figure = Figure(figsize=(4.6 * len(scores), 3.3))
        panels = figure.subplots(1, len(scores), squeeze=False, sharex=True)[0]
        for axes, (name, score) in zip(panels, scores.items(), strict=True):
            errors = score.errors()
            known = np.isfinite(errors)
            errors, means = errors[known], np.array(score.truths)[known] + errors[known] / 2
            axes.set(xlabel=f"mean of radar and reference ({unit})", title=name)
            if not len(errors):
                continue
            bias, limit = errors.mean(), _LIMIT_SIGMAS * errors.std()
            axes.plot(means, errors, ".", color=BLUE, markersize=3, alpha=0.35)
            axes.axhline(bias, color=INK, linewidth=1)
            for level in (bias - limit, bias + limit):
                axes.axhline(level, color=RED, linewidth=1, linestyle="--")
            axes.set_title(f"{name}: bias {bias:+.2f}, limits ±{limit:.2f}")
        panels[0].set_ylabel(f"radar minus reference ({unit})")
        figure.savefig(path, dpi=90)
