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


class PersonTitle(IntEnum):
    """How strongly a title suggests that its column tells people apart, from weakest to strongest.

    Examples, in that order: "age", "index", "name", "id", "user" and "user_id".
    """

    NONE, ROW, NAME, ID, PERSON, PERSON_ID = range(6)


class SkillTitle(IntEnum):
    """How strongly a title suggests a column of skills: "age", "languages", "top skills", "skills"."""

    NONE, TOPICS, SOME_SKILLS, SKILLS = range(4)


def person_title(title: str) -> PersonTitle:
    parts = words(title)
    if is_untitled(title) or title.lower() in ("#", "index", "no.", "row"):
        return PersonTitle.ROW
    if _PEOPLE.fullmatch("".join(parts)):
        ending = PersonTitle.NAME if parts[-1] == "name" else PersonTitle.PERSON
        return PersonTitle.PERSON_ID if parts[-1].endswith("id") else ending
    if parts[-1:] == ["id"] and not skill_title(title):
        return PersonTitle.ID
    return PersonTitle.NAME if parts in (["name"], ["full", "name"], ["who"]) else PersonTitle.NONE


def skill_title(title: str) -> SkillTitle:
    parts = ["skill" if part == "skills" else part for part in words(title)]
    if "skill" not in parts:
        return SkillTitle.TOPICS if any(map(_SKILLS.fullmatch, parts)) else SkillTitle.NONE
    if any(_AMOUNT.fullmatch(part) or part in ("type", "category") for part in parts):
        return SkillTitle.NONE
    return (
        SkillTitle.SKILLS
        if all(p in ("skill", "name") or p.isdecimal() for p in parts)
        else SkillTitle.SOME_SKILLS
    )


def is_amount(title: str) -> bool:
    """Return whether the title names a number about a skill, such as "weight" or "level"."""
    return bool(_AMOUNT.fullmatch("".join(words(title))))


def is_untitled(title: str) -> bool:
    return not title or title.startswith(("Unnamed: ", "__index"))
