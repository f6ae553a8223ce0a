"""Which range bins hold a person, judged twice a second from their breathing-band activity.

The board cannot tell a chest from a fan, nor a pause from an empty bed. It errs towards holding
on, and the host decides.
"""

CHECKS_PER_S = 2
MAX_GATES = 2

_NEAREST_M = 0.3
# One body and the radar's window spread over this much range on either side of a peak.
_BODY_M = 0.36
_MIN_BODY_BINS = 3

# Activity against the noise floor, in tenths: to open a gate, and to count as still active.
_OPEN_TENTHS = 25
_STAY_TENTHS = 17
# A gate is also quiet below this share of what it used to see.
_QUIET_DIVISOR = 5
_MOVE_TENTHS = 14
_OUST_TENTHS = 20

_OPEN_CHECKS = 1 * CHECKS_PER_S
_MOVE_CHECKS = 1 * CHECKS_PER_S
_SETTLED_MOVE_CHECKS = 4 * CHECKS_PER_S
_OUST_CHECKS = 3 * CHECKS_PER_S
_SETTLE_CHECKS = 12 * CHECKS_PER_S
_PASSING_HOLD_CHECKS = 3 * CHECKS_PER_S
_PAUSE_HOLD_CHECKS = 600 * CHECKS_PER_S
# Activity takes this long to die away after its cause has gone.
_FADE_CHECKS = 15 * CHECKS_PER_S


class Gate:
    def __init__(self, gate_id: int, range_bin: int, level: int) -> None:
        self.id = gate_id
        self.range_bin = range_bin
        self.level = level
        """What the gate saw while it was active. It rises quickly and falls slowly."""
        self.active_checks = 0
        self.quiet_checks = 0
        self.outshone_checks = 0

    def is_settled(self) -> bool:
        """Active for longer than someone walking past."""
        return self.active_checks >= _SETTLE_CHECKS


class GateKeeper:
    def __init__(self, range_step_m: float, first_bin: int = 0) -> None:
        self.gates: list[Gate] = []
        self.reference_bin = -1
        self._nearest_bin = max(1, round(_NEAREST_M / range_step_m) - first_bin)
        self._body_bins = max(_MIN_BODY_BINS, round(_BODY_M / range_step_m))
        self._peak_ages: dict[int, int] = {}
        self._last_id = 0

    def check(self, activity: list[int], static: list[int], least_noise: int) -> None:
        floor = max(least_noise, sorted(activity)[len(activity) // 4])
        peaks = self._find_peaks(activity, floor)
        for gate in self.gates:
            self._follow(gate, peaks, activity)
            self._note_activity(gate, activity[gate.range_bin], floor)
        self.gates = [gate for gate in self.gates if _still_held(gate)]

        for peak in peaks:
            if self._peak_ages[peak] >= _OPEN_CHECKS and not self._gate_near(peak):
                self._offer(peak, activity[peak])
        self._choose_reference(activity, static, floor)

    def _find_peaks(self, activity: list[int], floor: int) -> list[int]:
        """Bins that top their body's width, strongest first. Also notes how long each has."""
        threshold = floor * _OPEN_TENTHS // 10
        reach = self._body_bins - 1
        peaks = [
            index
            for index in range(self._nearest_bin, len(activity) - 1)
            if activity[index] > threshold
            and activity[index] == max(activity[max(0, index - reach) : index + reach + 1])
        ]
        ages = self._peak_ages
        self._peak_ages = {
            peak: 1 + max(ages.get(peak + offset, 0) for offset in (-1, 0, 1)) for peak in peaks
        }
        # MicroPython's sort is not stable, so the key leaves no ties.
        return sorted(peaks, key=lambda peak: (-activity[peak], peak))

    def _gate_near(self, range_bin: int, other_than: Gate | None = None) -> bool:
        return any(
            gate is not other_than and abs(gate.range_bin - range_bin) <= self._body_bins
            for gate in self.gates
        )

    def _follow(self, gate: Gate, peaks: list[int], activity: list[int]) -> None:
        """Move to a clearly better bin nearby. In a pause, something weaker does not lure it."""
        needed = max(activity[gate.range_bin] * _MOVE_TENTHS // 10, gate.level // 2)
        for peak in peaks:
            near = abs(peak - gate.range_bin) <= self._body_bins
            if near and activity[peak] > needed and not self._gate_near(peak, other_than=gate):
                gate.outshone_checks += 1
                patience = _SETTLED_MOVE_CHECKS if gate.is_settled() else _MOVE_CHECKS
                if gate.outshone_checks >= patience:
                    gate.range_bin = peak
                    gate.outshone_checks = 0
                return
        gate.outshone_checks = 0

    def _note_activity(self, gate: Gate, level: int, floor: int) -> None:
        if level * 10 > floor * _STAY_TENTHS and level * _QUIET_DIVISOR > gate.level:
            gate.active_checks = min(gate.active_checks + 1, _SETTLE_CHECKS)
            gate.quiet_checks = 0
            gate.level += (level - gate.level) // (4 if level > gate.level else 64)
        else:
            gate.quiet_checks += 1
            if level * 10 > floor * _OPEN_TENTHS:
                # Weaker than before but plainly there, as after turning over: get used to it.
                gate.level -= gate.level // 64

    def _offer(self, peak: int, level: int) -> None:
        if len(self.gates) == MAX_GATES:
            age = self._peak_ages[peak]
            ousted = [gate for gate in self.gates if _gives_way(gate, level, age)]
            if not ousted:
                return
            self.gates.remove(min(ousted, key=lambda gate: (gate.is_settled(), gate.level)))
        self._last_id = self._last_id % 0xFFFF + 1
        self.gates.append(Gate(self._last_id, peak, level))

    def _choose_reference(self, activity: list[int], static: list[int], floor: int) -> None:
        """Keep a strong, still reflector whose phase shows the radar's own steps."""

        def quality(index: int) -> int:
            return 0 if self._gate_near(index) else static[index] // max(activity[index], floor)

        best = max(range(self._nearest_bin, len(activity)), key=quality)
        if self.reference_bin < 0 or quality(best) > 3 * quality(self.reference_bin):
            self.reference_bin = best


def _still_held(gate: Gate) -> bool:
    return gate.quiet_checks < (_PAUSE_HOLD_CHECKS if gate.is_settled() else _PASSING_HOLD_CHECKS)


def _gives_way(gate: Gate, level: int, age: int) -> bool:
    """Whether a gate yields to a peak of this level that has lasted `age` checks."""
    if gate.quiet_checks and not gate.is_settled():
        return True
    if age < _OUST_CHECKS:
        return False
    # A peak that appeared as this gate fell quiet is probably the same person in a new place.
    # One that was there all along must not profit from a pause.
    if gate.quiet_checks and age <= gate.quiet_checks + _FADE_CHECKS:
        return True
    return level * 10 > gate.level * _OUST_TENTHS
