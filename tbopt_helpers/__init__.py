"""The library behind the tbopt book."""
