"""The largest input that is accepted. Each limit lies well above what planners bring."""

MAX_TASKS = 50_000
MAX_LINKS = 500_000
MAX_YEARS = 100
MAX_OUTLINE_DEPTH = 100
MAX_FILE_BYTES = 200 * 2**20
MAX_UNPACKED_BYTES = 500 * 2**20
MAX_CELLS = 3_000_000
MAX_CHARACTERS = 50_000_000
