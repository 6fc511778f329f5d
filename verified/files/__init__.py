"""File formats. What is read here is data: it is never evaluated or unpickled."""
