"""The marks by which a cell says that its person holds its column's skill, or does not."""

import re
import unicodedata

_TICKS = {"x", "✓", "✔", "✅", "☑", "checked", "selected", "ausgewählt", "quoted"}
_YES = {"1", "yes", "y", "true", "ja", "oui", "si", "sí", "wahr", "vrai", *_TICKS}
_UNTICKED = {"unchecked", "not checked", "not selected", "unselected", "nicht gewählt", "not quoted"}
_NO = {"0", "no", "n", "false", "✗", "❌", "☐", "nein", "non", "falsch", "faux", *_UNTICKED}
_BLANKS = {"", "-", "–", "na", "n/a", "nan", "null", "none", "#n/a", "<na>", "#null!"}
_UNANSWERED = {"-99", "no answer", "not answered", *_BLANKS}  # Qualtrics writes -99 for an option not ticked
_FILLER = re.compile(  # in any brackets, or only punctuation
    r"[!-/:-@\[-`{-~–—… ]*+(?:|n[./]?a|(?-i:NaT|N(?<=\\N))|none(?: of .*)?|null|nil|blank|empty|"
    r"missing|unknown|undefined|skipped|no (?:skill|response|data)s?(?: listed)?|(?:i )?prefer not to \w+|"
    r"(?:not|does ?n[o'’]t) (?:appl\w+|specified|stated|provided|available|listed))[.)\]>]*",
    re.IGNORECASE,
)
_ZERO_OR_ONE = re.compile(r"([01])(?:[.,]0+)?(?:e[+-]?0+)?")


def spelling(text: str) -> str:
    """Return the same text for 1 and 1.0, or for Yes and YES."""
    key = unicodedata.normalize("NFKC", text).casefold().removesuffix("\ufe0f")
    return number[1] if (number := _ZERO_OR_ONE.fullmatch(key)) else key


def is_yes(text: str) -> bool:
    return spelling(text) in _YES


def is_no(text: str) -> bool:
    return spelling(text) in _NO


def is_unanswered(text: str) -> bool:
    return text.casefold() in _UNANSWERED


def is_mark(text: str) -> bool:
    return (key := spelling(text)) in _YES or key in _NO or key in _UNANSWERED


def is_filler(text: str) -> bool:
    """Return whether the text is a placeholder for an empty list of skills, such as "None listed"."""
    return is_unanswered(text) or text.casefold() in _UNTICKED or bool(_FILLER.fullmatch(text))
