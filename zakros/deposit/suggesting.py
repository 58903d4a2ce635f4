"""Keywords and concepts that a submission's files suggest."""

from dataclasses import dataclass, field

from zakros.analysis.words import key_of
from zakros.config.configuration import Collection, Config
from zakros.deposit.form import Form, in_library_languages
from zakros.deposit.submissions import Submission, Submissions
from zakros.deposit.working_copy import WorkingCopy, working_copy
from zakros.fulltext.keywords import keywords_in
from zakros.fulltext.sources import language_of, text_sources
from zakros.fulltext.texts import Texts
from zakros.model.text import Text, Value, plain
from zakros.thesaurus.finding import stemmed_key
from zakros.thesaurus.mentions import concepts_mentioned

_OFFERED = 10
_MOST_CHARACTERS = 300_000


@dataclass(frozen=True)
class Suggestion:
    field: str
    value: Value
    is_concept: bool

    @property
    def key(self) -> str:
        return f"{self.field}:{self.value[0].text}"


@dataclass
class Suggestions:
    offered: list[Suggestion] = field(default_factory=list)
    is_reading: bool = False  # no file has text yet, but one may get some
    problems: list[tuple[str, str]] = field(default_factory=list)  # a file's name, and what is wrong with it


def suggestions_for(
    config: Config, collection: Collection, submissions: Submissions, submission: Submission
) -> Suggestions:
    """For the fields that its form has, less what it says already. It blocks."""
    copy = working_copy(submissions, collection, submission)
    found, record = Suggestions(), copy.record(librarian=True)
    stores = Texts(submissions.files(submission.id)), Texts(submissions.store.files)
    parts: list[str] = []
    languages = set()
    for source in text_sources(record):
        text = stores[0].get(source.file.digest) or stores[1].get(source.file.digest)
        found.is_reading |= text is None or any(part.packs == [] for part in text.parts)
        if text and text.problem:
            found.problems.append((source.file.name, text.problem))
        if text and text.has_words:
            parts += (part.text for part in text.parts)
            languages.add(language_of(source, record))
    if not parts:
        return found
    found.is_reading = False
    words = "\n\n".join(parts)[:_MOST_CHARACTERS]
    language = languages.pop() if len(languages) == 1 and languages <= set(config.languages) else None
    said = {_stems(text) for name in ("keyword", "subject") for one in record.fields.get(name, ()) for text in one}

    def offer(values: list[Value], name: str, is_concept: bool) -> None:
        new = [value for value in values if value and said.isdisjoint(_stems(text) for text in value)][:_OFFERED]
        found.offered += (Suggestion(name, value, is_concept) for value in new)
        said.update(_stems(text) for value in new for text in value)

    form = Form(config, collection, record, copy.base, librarian=True)
    names = [one.info.name for one in form.inputs if one.repeatable and not one.choices]
    if usable := [name for name in ("subject", "keyword") if name in names or not collection.types]:
        concepts = (mention.concept for mention in concepts_mentioned(submissions.store, words, 2 * _OFFERED))
        offer([in_library_languages(concept.title, config.languages) for concept in concepts], usable[0], True)
        offer([plain(keyword, language) for keyword in keywords_in(words, 2 * _OFFERED)], usable[-1], False)
    return found


def _stems(text: Text) -> str:
    return stemmed_key(key_of(text.text))


def accept(copy: WorkingCopy, submission: Submission, chosen: list[Suggestion]) -> None:
    fields = copy.record(librarian=True).fields
    added = {one.field: [other.value for other in chosen if other.field == one.field] for one in chosen}
    copy.edit(submission, {name: [*fields.get(name, ()), *values] for name, values in added.items()})
