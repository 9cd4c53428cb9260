"""Read, check and write tables of districts. A file passes through the folders in this order:

1. `formats` turns its bytes into a grid of text cells, whether it is a CSV, a workbook or a zip.
2. `header` finds the header's rows, and tells which column and year each of their cells names.
3. `body` keeps the rows that are districts, and reads their names, their counts and their gaps.
4. `totals` sets aside the rows that only add up others.
5. `joins` matches the districts of several files, or of several years, to make one table.

`read` leads a file through them, and `records` opens one whose rows are not districts.
`request` holds what the user asked for, and `checks` holds the files to it. The rest serve all.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
