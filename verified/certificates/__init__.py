"""Evidence for a bounded check that can be checked without a solver. See docs/certificates.md."""
