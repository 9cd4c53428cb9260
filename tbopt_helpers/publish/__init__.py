"""From the chapters' sources to executed notebooks, a site and a PDF."""
