"""What a reader tells the user."""

from collections.abc import Iterable
from itertools import islice


class Notes:
    """Every note in order, and those among them that report a guess or dropped data."""

    def __init__(self) -> None:
        self.all: dict[str, None] = {}
        self.doubts: dict[str, None] = {}

    def tell(self, text: str) -> None:
        self.all[text] = None

    def doubt(self, text: str) -> None:
        self.all[text] = self.doubts[text] = None


def quoted(text: str) -> str:
    return repr(text if len(text) <= 50 else text[:47] + "...")


def listed(texts: Iterable[str], most: int = 6) -> str:
    first = list(islice(texts, most + 1))
    return ", ".join(map(quoted, first[:most])) + ", ..." * (len(first) > most)
