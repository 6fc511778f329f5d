"""The ways in which a request, or a check, can stop short."""


class InputError(ValueError):
    """Bad usage or input. The message names the cause and is shown to the user as it is."""


class SuiteError(RuntimeError):
    """The suite contradicted itself, so none of its verdicts on this claim can be believed."""


class Unsettled(RuntimeError):
    """The question could not be answered. The message says why."""


class Undecided(BaseException):
    """The check cannot go on, and its verdict is `unknown`. The message says why.

    It is no `Exception`, so that it passes through `except Exception` in a user's algorithm.
    """


class Broken(BaseException):
    """The run has broken its claim. No `Exception`, for the algorithm must not catch it."""

    def __init__(self, failed: str, *explanation: str) -> None:
        self.failed, self.explanation = failed, explanation


class Irrational(Undecided):
    """The solver's example has a value that is no fraction."""
