"""Depth-first search by running again: the forks of the current path, and how to get the next."""

from __future__ import annotations

from verified.engines.concrete import NOT_REPEATABLE
from verified.engines.paths.tally import Prefix
from verified.model.observer import current

MOST_FORKS = 2000
"""A path of this many forks is taken to be endless. Far shorter ones are too many to walk."""


class Trail:
    __slots__ = ("counts", "floor", "position", "questions", "taken")

    def __init__(self, prefix: Prefix = ()) -> None:
        self.taken = [index for index, _ in prefix]
        self.counts = [count for _, count in prefix]
        self.questions: list[object] = [None] * len(prefix)
        self.floor = len(prefix)
        self.position = 0

    def fork(self, question: object, count: int) -> int:
        """Which of `count` outcomes this run takes."""
        position = self.position
        self.position = position + 1
        if position < len(self.taken):
            if self.questions[position] is not question:
                known = self.questions[position]
                if self.counts[position] != count or (known is not None and known != question):
                    current.get().give_up(NOT_REPEATABLE)
                self.questions[position] = question
            return self.taken[position]
        if position >= MOST_FORKS:
            current.get().give_up(f"one path forks over {MOST_FORKS} times, and may never end")
        self.taken.append(0)
        self.counts.append(count)
        self.questions.append(question)
        return 0

    def advance(self) -> bool:
        """Move to the next path below the prefix, if there is one."""
        taken, counts = self.taken, self.counts
        while len(taken) > self.floor:
            if taken[-1] + 1 < counts[-1]:
                taken[-1] += 1
                self.position = 0
                return True
            del taken[-1], counts[-1], self.questions[-1]
        return False

    def remaining(self) -> list[Prefix]:
        """The subtrees that come after the path just walked, in order."""
        path = tuple(zip(self.taken, self.counts, strict=True))
        return [
            (*path[:depth], (index, path[depth][1]))
            for depth in reversed(range(self.floor, len(path)))
            for index in range(path[depth][0] + 1, path[depth][1])
        ]
