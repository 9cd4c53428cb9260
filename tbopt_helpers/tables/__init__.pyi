from .numbers import numbers_in as numbers_in
from .read import read_districts as read_districts
from .read import read_years as read_years
from .read import years_in as years_in
from .schema import AGE_GROUPS as AGE_GROUPS
from .schema import check_table as check_table
from .schema import labels as labels
from .write import write_table as write_table
