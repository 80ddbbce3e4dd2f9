"""Small pieces of English for reasons and reports."""

from collections.abc import Sequence

_MOST_LISTED = 8


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[object]) -> str:
    """Items joined as in "1, 2 and 3". A long list keeps its first few items and says how many follow."""
    words = [str(item) for item in items]
    if len(words) > _MOST_LISTED:
        words[_MOST_LISTED - 2 :] = [f"{len(words) - _MOST_LISTED + 2} more"]
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} and {words[-1]}"
