"""The one language of formulas. Every engine builds these terms, and no solver is needed for it."""
