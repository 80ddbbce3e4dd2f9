"""The one way in which a user's text is made safe to show, in a terminal, a report or a picture."""


def printable(text: str) -> str:
    """Escape control characters, which could steer a terminal or make HTML, SVG or LaTeX unreadable."""
    return "".join(c if c.isprintable() or c == "\n" else c.encode("unicode_escape").decode() for c in text)
