"""The most that a file may ask of us. All lie well above real use; docs/analyze.md lists them."""

MAX_FILE_BYTES = 16 << 30
MAX_LINE_CHARACTERS = 100_000
MAX_POINTS_PER_FRAME = 5_000
MAX_CHANNELS = 256
MAX_GAP_S = 24 * 3600
MAX_TABLE_S = 31 * 24 * 3600
POINT_RATES_HZ = (0.5, 1_000)
CHEST_RATES_HZ = (10, 10_000)
CARRIERS_GHZ = (1, 300)
