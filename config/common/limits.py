"""Size limits that keep a faulty input from exhausting memory. Each is far above real use."""

TABLE_BYTES = 100_000_000
UNPACKED_BYTES = 500_000_000
ROWS = 2_000_000
COLUMNS = 20_000
CELLS = 10_000_000
NUMBER = 1e15  # floats hold every whole number up to here exactly
QUANTITY_T = 10_000_000

YAML_BYTES = 1_000_000
YAML_DEPTH = 30
YAML_VALUES = 100_000
PARENTS = 20  # scenarios in one chain of `extend`
