"""Several files, or several years, made into one table."""
