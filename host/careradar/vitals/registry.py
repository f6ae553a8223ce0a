"""Estimators by name. Each is imported only when it is chosen."""

from collections.abc import Callable
from pkgutil import resolve_name

from careradar.vitals.estimator import Estimator

BREATHING = {
    "fused": "careradar.vitals.breathing.fused:FusedBreathing",
    "phase_ekf": "careradar.vitals.alternatives.ekf:PhaseEkf",
    "iq_ekf": "careradar.vitals.alternatives.ekf:IqEkf",
    "particles": "careradar.vitals.alternatives.particles:ParticleBreathing",
    "autocorrelation": "careradar.vitals.alternatives.autocorrelation:AutocorrelationBreathing",
}
HEART = {
    "fused": "careradar.vitals.heart.fused:FusedHeart",
    "templates": "careradar.vitals.heart.templates:TemplateHeart",
    "state_space": "careradar.vitals.heart.state_space:StateSpaceHeart",
    "autocorrelation": "careradar.vitals.alternatives.autocorrelation:AutocorrelationHeart",
    "channel_choice": "careradar.vitals.alternatives.channel_choice:ChosenChannelHeart",
    "reconstruction": "careradar.vitals.alternatives.reconstruction:ReconstructedHeart",
}


def load(registry: dict[str, str], name: str) -> Callable[[], Estimator]:
    return resolve_name(registry[name])
