"""Whether a gate holds a person. It takes more to believe that than to go on believing it."""

import math

from careradar.vitals.readings import Readings

# The confidence at which breathing alone proves a person. The board may have gated a curtain,
# whereas a chest table was made of what someone took for a chest.
_SURE_IN_A_ROOM = 0.98
_SURE_IN_A_TABLE = 0.88
_SURE_PULSE = 0.88
# Noise reaches the confidence of a weak reading now and then, but seldom this.
_FAIR, _FAIR_PULSE = 0.72, 0.6
_LASTING_S = 6.0
# After this much proof, any reading will do to keep the belief.
_ESTABLISHED_S = 20.0
# How long after a movement a person is presumed to be there without a sign of life.
_PRESUMED_S = 40.0
# The same with no movement and no pause: the signal has faded, or it never was a person.
_FADED_S = 180.0
_DOUBTED_S = 40.0
_LONGEST_STEP_S = 2.0


class Life:
    def __init__(self, in_a_table: bool) -> None:
        self.alive = False
        self.verified = False
        """Life was seen since the last movement, so a still chest is not an empty bed."""
        self._in_a_table = in_a_table
        self._proof_s = self._fair_s = 0.0
        self._seen_s = self._now_s = -math.inf

    def moved(self, t_s: float) -> None:
        self.verified = False
        self._seen_s = max(self._seen_s, t_s)

    def found(self, t_s: float) -> None:
        self.alive = self.verified = True
        self._seen_s = t_s

    def gone(self) -> None:
        self.alive = self.verified = False

    def needs_pulse(self, t_s: float, readings: Readings) -> bool:
        """Where nobody is or was, and nothing breathes, a pulse could only be a machine's."""
        return self._in_a_table or self.alive or self._was_here(t_s) or readings.seems_to_breathe

    def update(self, t_s: float, readings: Readings, pausing: bool) -> None:
        breathing, heart = readings.breathing, readings.heart
        by_breath = breathing.confidence if breathing else 0.0
        by_pulse = heart.confidence if heart else 0.0
        step_s = min(t_s - self._now_s, _LONGEST_STEP_S)
        self._now_s = t_s
        fair = by_breath >= _FAIR or (breathing is not None and by_pulse >= _FAIR_PULSE)
        self._fair_s = self._fair_s + step_s if fair else 0.0
        plain_pulse = heart is not None and heart.is_pulse and by_pulse >= _SURE_PULSE
        if self._in_a_table:
            # A table may be of a held breath, or have had its breathing filtered out.
            proof = by_breath >= _SURE_IN_A_TABLE or plain_pulse or self._fair_s >= _LASTING_S
        else:
            both = min(by_breath, by_pulse) >= _SURE_PULSE
            proof = (
                by_breath >= _SURE_IN_A_ROOM or both or (plain_pulse and readings.seems_to_breathe)
            )
        self._proof_s += proof * step_s

        established = self._in_a_table or self._proof_s >= _ESTABLISHED_S
        by_breath *= established or by_breath >= _SURE_IN_A_TABLE
        sign = max(by_breath, by_pulse * (established or pausing))
        held = self.verified and (sign > 0 or pausing)
        if proof or held or (self._was_here(t_s) and sign >= _FAIR):
            self.found(t_s)
            return
        patience_s = _FADED_S if established else _DOUBTED_S
        if t_s - self._seen_s > (patience_s if self.verified else _PRESUMED_S):
            self.gone()
            self._proof_s = 0.0

    def _was_here(self, t_s: float) -> bool:
        return self._proof_s > 0 and t_s - self._seen_s < _PRESUMED_S
