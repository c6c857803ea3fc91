"""The cures in a message about a file or a DataFrame, as a user would paste them."""

import argparse
import re
import shlex

from moeabip.cli.reading import add_reading_arguments, reading_options

_CURE = re.compile(r"\n  ([\d,]+) x ([\d,]+), ([\d,]+) edges: (.*)\n +total weight ([^;]+);")
_PARSER = argparse.ArgumentParser()
add_reading_arguments(_PARSER)


def pasted(text):
    """The keywords that these flags, or these keywords, stand for."""
    if not text.startswith("--"):
        return eval(f"dict({text})")
    options = reading_options(_PARSER.parse_args(["file", *shlex.split(text)]))
    return {name: value for name, value in options.items() if value is not None}


def cures(message):
    """Each cure's keywords, and the rows, cols, edges and total weight that it promises."""
    return [
        (pasted(text), tuple(float(each.replace(",", "")) for each in (*sizes, weight)))
        for *sizes, text, weight in _CURE.findall(message)
    ]
