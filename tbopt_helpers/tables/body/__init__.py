"""Which rows are districts: the filters, the names and the gaps."""
