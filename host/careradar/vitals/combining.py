"""Maximal-ratio combining of channels that all see one movement."""

import numpy as np

from careradar.frames import Floats
from careradar.vitals.dsp import TINY

# No channel is believed to be cleaner than this share of its own power.
_LEAST_NOISE_SHARE = 1e-4


def ratio_weights(band: Floats) -> Floats:
    """Weights for the columns of a band-limited signal: each one's gain over its noise.

    A channel's noise is what the others cannot explain. The mix has the gain and the sign of the
    best channels, so that millimetres stay millimetres.
    """
    if band.shape[1] == 1:
        return np.ones(1)
    covariance = band.T @ band
    power = covariance.diagonal()
    scale = np.where(power > TINY, 1 / np.sqrt(power + TINY), 0.0)
    correlation = covariance * scale * scale[:, None]

    others = correlation - np.diag(correlation.diagonal())
    best = int((others * others).sum(axis=0).argmax()) if others.any() else int(power.argmax())
    consensus = correlation[best] ** 3
    agreement = correlation @ consensus
    agreement /= np.sqrt(consensus @ agreement) + TINY

    weights = agreement * scale / np.maximum(1 - agreement**2, _LEAST_NOISE_SHARE)
    gains = agreement * np.sqrt(power)
    trust = np.abs(weights * gains)
    return weights * (trust @ np.abs(gains)) / (trust.sum() ** 2 + TINY)
