"""Read, check and write tables of districts."""

from .read import read_districts
from .schema import AGE_GROUPS, check_table, labels
from .write import write_table

__all__ = ["AGE_GROUPS", "check_table", "labels", "read_districts", "write_table"]
