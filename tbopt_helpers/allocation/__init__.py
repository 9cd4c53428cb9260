"""Fatality curves, and the ways to share hospitals between them. Arrays in, arrays out.

"The paper" is Lee, Kim, Son and Lee (2020), with the equation numbers of its preprint. The book's
bibliography gives every source in full.
"""
