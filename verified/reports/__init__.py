"""Results for people: on a terminal, as HTML, as LaTeX and as Markdown."""
