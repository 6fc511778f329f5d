"""What a file of specs needs beside `verified`: the sizes and verdicts that it puts on record."""

from verified.model.listing import holds, refuted
from verified.model.lower_bounds import LowerBound
from verified.model.results import ANY, MOST_GOODS

__all__ = ["ANY", "MOST_GOODS", "LowerBound", "holds", "refuted"]
