"""Whether a gate holds a person. It takes more to believe that than to go on believing it."""

import math

from careradar.vitals.estimator import Estimate

# The confidence at which breathing alone proves a person. The board may have gated a curtain,
# whereas a chest table was made of what someone took for a chest.
_SURE_IN_A_ROOM = 0.98
_SURE_IN_A_TABLE = 0.88
_SURE_PULSE = 0.85
_DOUBT_OF_BOTH = 0.03
# Noise reaches the confidence of a weak reading now and then, but seldom this.
_STILL_THERE = 0.8
# After this much proof, any reading will do to keep the belief.
_ESTABLISHED_S = 20
# How long after a movement a person is presumed to be there without a sign of life.
_PRESUMED_S = 40.0
# The same with no movement and no pause: the signal has faded, or it never was a person.
_FADED_S = 180.0
_DOUBTED_S = 20.0


class Life:
    def __init__(self, in_a_table: bool) -> None:
        self.alive = False
        self.verified = False
        """Life was seen since the last movement, so a still chest is not an empty bed."""
        self._in_a_table = in_a_table
        self._sure = _SURE_IN_A_TABLE if in_a_table else _SURE_IN_A_ROOM
        self._proof_s = 0
        self._seen_s = -math.inf

    def moved(self, t_s: float) -> None:
        self.verified = False
        self._seen_s = max(self._seen_s, t_s)

    def found(self, t_s: float) -> None:
        self.alive = self.verified = True
        self._seen_s = t_s

    def gone(self) -> None:
        self.alive = self.verified = False

    def update(
        self, t_s: float, breathing: Estimate | None, heart: Estimate | None, pausing: bool
    ) -> None:
        """Call once a second."""
        by_breath = breathing.confidence if breathing else 0.0
        by_pulse = heart.confidence if heart else 0.0
        together = (
            min(by_breath, by_pulse) > 0 and (1 - by_breath) * (1 - by_pulse) < _DOUBT_OF_BOTH
        )
        proof = by_breath >= self._sure or together or self._is_plain(heart)
        self._proof_s += proof
        established = self._in_a_table or self._proof_s >= _ESTABLISHED_S

        # A pulse alone may be a machine's hum, so it only shows that someone known is still there.
        lately = t_s - self._seen_s < _PRESUMED_S and self._proof_s > 0
        sign = max(by_pulse, by_breath if established else 0.0)
        if proof or (self.verified and sign > 0) or (lately and sign >= _STILL_THERE):
            self.found(t_s)
        elif pausing and self.verified:
            self._seen_s = t_s
        else:
            patience_s = _FADED_S if established else _DOUBTED_S
            if t_s - self._seen_s > (patience_s if self.verified else _PRESUMED_S):
                self.gone()
                self._proof_s = 0

    def _is_plain(self, heart: Estimate | None) -> bool:
        """A table may be of a held breath, or have had its breathing filtered out."""
        if heart is None or not self._in_a_table:
            return False
        return heart.is_pulse and heart.confidence >= _SURE_PULSE
