"""Which rows are the header, and which column and year each of its cells names."""
