"""What a column's title suggests about its role. It counts only where the contents agree."""

import re
from enum import IntEnum

from epa.io.tables.headers import words

_PEOPLE = re.compile(
    "(node|user|person|people|member|respondent|responder|participant|employee|candidate|applicant|student|"
    "worker|staff|profile|account|author|customer|subject|vertex|endorsee|e?mail|uid)(id|key|number|no|name|address)?"
)
_SKILLS = re.compile(
    "(skill|skillset|tag|language|lang|tool|technology|technologie|competence|competency|competencie|expertise|"
    "interest|genre|group|circle|label|topic|category|categorie|keyword|hobby|hobbie)s?"
)
_AMOUNT = re.compile("value|weight|count|n|num|number|total|level|years|rating|sign|score|share|freq(uency)?")


class Identifies(IntEnum):
    """How surely a title marks the column that tells people apart."""

    NOBODY, ROW, NAME, ID, PERSON, PERSON_ID = range(6)


class Names(IntEnum):
    """How surely a title marks the skills: "languages", "top skills", "skills"."""

    NOTHING, TOPICS, SOME_SKILLS, SKILLS = range(4)


def identifies(title: str) -> Identifies:
    parts = words(title)
    if is_untitled(title) or title.lower() in ("#", "index", "no.", "row"):
        return Identifies.ROW
    if _PEOPLE.fullmatch("".join(parts)):
        ending = Identifies.NAME if parts[-1] == "name" else Identifies.PERSON
        return Identifies.PERSON_ID if parts[-1].endswith("id") else ending
    if parts[-1:] == ["id"] and not names(title):
        return Identifies.ID
    return Identifies.NAME if parts in (["name"], ["full", "name"], ["who"]) else Identifies.NOBODY


def names(title: str) -> Names:
    parts = ["skill" if part == "skills" else part for part in words(title)]
    if "skill" not in parts:
        return Names.TOPICS if any(map(_SKILLS.fullmatch, parts)) else Names.NOTHING
    if any(_AMOUNT.fullmatch(part) or part in ("type", "category") for part in parts):
        return Names.NOTHING
    return Names.SKILLS if all(p in ("skill", "name") or p.isdecimal() for p in parts) else Names.SOME_SKILLS


def is_amount(title: str) -> bool:
    return bool(_AMOUNT.fullmatch("".join(words(title))))


def is_untitled(title: str) -> bool:
    return not title or title.startswith(("Unnamed: ", "__index"))
