"""Bounds on what a file may ask for, so that a stranger's file ends in an error and not a hang."""

FILE_BYTES = 20_000_000
DIAGRAM_BYTES = 4_000_000  # of one diagram, or of all in one built template
VALUE_NESTING = 100  # lists and tables inside each other in a file
NESTING = 25  # composites and templates inside each other
NODES = 20_000  # with every template unfolded
FLOWS = 40_000
DEFINITIONS = 5_000  # of each: parameters, results, balances, substances, tables, scenarios, tests
EXPRESSION_TEXT = 600_000  # characters in all expressions, with 10 more for each
EXPRESSION_LENGTH = 10_000
EXPRESSION_NESTING = 60
UNKNOWNS = 100  # of one solver
SPECIFICATIONS = 30  # of one diagram
FRACTIONS = 10_000
PASSES = 100_000  # of one iteration or feedback
UNROLLED_PASSES = 128  # an iteration with more is planned once, and run as a loop
FEW_PASSES = 16  # so is one with more than this, where its passes are plainly alike
WORK = 1_500_000  # array operations in one run, or in all of a diagram's tests
CELLS = 60_000_000  # numbers held by one run
SHEET_CELLS = 300_000  # of one table file or paste, empty ones between the others included
METHOD_CELLS = 4_500_000  # the same for a factor table
PACKAGE_BYTES = 200_000_000  # unpacked from an openLCA package
SHEET_COLUMNS = 2_000
UNPACKED_BYTES = 50_000_000  # of a workbook
WORKBOOK_TAGS = 1_000_000  # XML tags; a cell takes about four
DRAWS = 20_000  # distributions in one material
