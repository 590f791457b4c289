"""RE2, as Milvus sets it up. Reads patterns and texts, and writes which texts each one finds."""

import json
import sys

import re2


def matches(pattern, texts):
    """The numbers of the texts in which the pattern is found, or None if RE2 refuses it."""
    options = re2.Options()
    options.dot_nl = True
    options.log_errors = False
    try:
        compiled = re2.compile(pattern.encode(), options)
    except re2.error:
        return None
    return [row for row, text in enumerate(texts) if compiled.search(text.encode())]


patterns, texts = json.load(sys.stdin)
json.dump([matches(pattern, texts) for pattern in patterns], sys.stdout)
