"""Queries as a game between an algorithm and an adversary. See docs/lower-bounds.md."""

from verified.engines.games.all_algorithms import Asked, GameEncoding, check
from verified.engines.games.playing import can_be_played, check_adversary

__all__ = ["Asked", "GameEncoding", "can_be_played", "check", "check_adversary"]
