"""Sets and numbers as messages write them."""

from verified.model.bundle import Bundle


def set_text(bundle: Bundle) -> str:
    """
    >>> set_text(Bundle([7, 0, 1, 2, 3, 9, 10]))
    '{0..3, 7, 9, 10}'
    """
    parts = [
        f"{first}..{last}" if last > first + 2 else ", ".join(map(str, range(first, last + 1)))
        for first, last in bundle.key
    ]
    return "{" + ", ".join(parts) + "}"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def span_text(numbers: list[int]) -> str:
    """
    >>> span_text([0, 1, 2]), span_text([2, 4, 6]), span_text([3])
    ('0..2', '2, 4, 6', '3')
    """
    if len(numbers) > 1 and numbers[-1] - numbers[0] == len(numbers) - 1:
        return f"{numbers[0]}..{numbers[-1]}"
    return ", ".join(map(str, numbers))
