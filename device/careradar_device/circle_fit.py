"""The static offset of a range bin: the centre of the circle that its I/Q moves on.

Solved in integers, so that the board and a replay on the host choose the same centre.
"""

from careradar_device.kernels.moments import SUM_COUNT, Z_SHIFT, sum_moments
from careradar_device.kernels.phase import CENTRE_PER_COUNT
from careradar_shared.viper import BIAS, ptr16, words

MIN_SAMPLES = 12

# The points must spread by this share of the radius squared: an arc of about 55 degrees.
_MIN_SPREAD_PERCENT = 8
# They must hug the circle this many times closer, in variance, than they hug a straight line.
# Noise alone reaches 2.
_MIN_GAIN_OVER_LINE = 5
_MAX_CENTRE = 40000 * CENTRE_PER_COUNT

_sums = words(SUM_COUNT)


def fit_circle(history: "ptr16", channel: int, count: int) -> tuple[int, int, int] | None:
    """The centre's I and Q and the radius squared, in 1/16 counts; None if the arc cannot tell."""
    shift = sum_moments(history, channel, count, _sums)
    u, v, uu, vv, uv, uz, vz, zz = (_sums[index] - BIAS for index in range(2, SUM_COUNT))
    z = uu + vv

    # Covariances, times count squared.
    cuu, cvv, cuv = count * uu - u * u, count * vv - v * v, count * uv - u * v
    cuz, cvz = count * uz - u * z, count * vz - v * z
    czz = (count * zz << 2 * Z_SHIFT) - z * z
    determinant = cuu * cvv - cuv * cuv
    if determinant <= 0:
        return None

    # Regress z on u and v. The centre (a, b) is half the slopes, here in 1/256.
    a = ((cuz * cvv - cvz * cuv) << 7) // determinant
    b = ((cvz * cuu - cuz * cuv) << 7) // determinant
    spread = cuu + cvv
    radius_squared = spread + (((count * a - (u << 8)) ** 2 + (count * b - (v << 8)) ** 2) >> 16)
    if 100 * spread < _MIN_SPREAD_PERCENT * radius_squared:
        return None

    # An error e in the radius is an error of 2·r·e in z.
    unexplained = czz - ((a * cuz + b * cvz) >> 7)
    off_circle = unexplained * count * count // (4 * radius_squared)
    off_line = 2 * determinant // (spread + _square_root(spread * spread - 4 * determinant))
    if _MIN_GAIN_OVER_LINE * off_circle > off_line:
        return None

    centre_i = (_sums[0] - 0x8000) * CENTRE_PER_COUNT + (((a + 128) << shift) >> 11)
    centre_q = (_sums[1] - 0x8000) * CENTRE_PER_COUNT + (((b + 128) << shift) >> 11)
    if max(abs(centre_i), abs(centre_q)) > _MAX_CENTRE:
        return None
    return centre_i, centre_q, (radius_squared << 2 * shift) // (64 * count * count)


def _square_root(value: int) -> int:
    if value <= 0:
        return 0
    root = 1
    while root * root < value:
        root <<= 4
    while root * root > value:
        root = (root + value // root) >> 1
    return root
