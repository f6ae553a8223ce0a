"""Estimators by name. Each is imported only when it is chosen."""

from collections.abc import Callable
from pkgutil import resolve_name

from careradar.vitals.estimator import Estimator

BREATHING = {
    "fused": "careradar.vitals.breathing.fused:FusedBreathing",
}
HEART = {
    "fused": "careradar.vitals.heart.fused:FusedHeart",
    "templates": "careradar.vitals.heart.templates:TemplateHeart",
    "state_space": "careradar.vitals.heart.state_space:StateSpaceHeart",
}


def load(registry: dict[str, str], name: str) -> Callable[[], Estimator]:
    return resolve_name(registry[name])
