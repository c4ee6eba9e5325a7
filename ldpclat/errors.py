"""What ldpclat raises and warns about when the input, not the program, is at fault."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A mistake in a config, a file or an argument. The message names the cause and the way out."""


class InputWarning(UserWarning):
    """The input was used, but not in the way that its author may expect."""


def choices_hint(given: str, choices: Iterable[str]) -> str:
    """A sentence that offers the choice nearest to a misspelt name, and lists them all.

    >>> choices_hint("layerd", ["layered", "flooding"])
    "Did you mean 'layered'? The choices are: layered, flooding."
    """
    names = list(choices)
    nearest = difflib.get_close_matches(given, names, n=1)
    suggestion = f"Did you mean {nearest[0]!r}? " if nearest else ""
    return f"{suggestion}The choices are: {', '.join(names)}."
