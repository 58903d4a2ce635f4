"""What stands between a wrong file and the catalogue: a dry run, a limit on withdrawals, and a look at updates."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from zakros.app.load_notes import Say
from zakros.marc.mapping.mapping import MarcMapping
from zakros.marc.structure import control_field
from zakros.model.errors import ZakrosError
from zakros.model.record import Record
from zakros.store.parts import withdraw_parts
from zakros.store.store import Store
from zakros.store.writer import Writer

ASK_ABOVE_PERCENT = 20
_IDS_SHOWN = 20
_IDENTIFYING = frozenset({"title", "author", "isbn", "issn", "doi"})


class _RollBack(Exception):
    pass


@dataclass(frozen=True)
class Safeguards:
    dry_run: bool = False
    max_withdraw: float | None = None  # in percent of the collection's records
    confirm: Callable[[str], bool] | None = None  # asks whoever sits at the terminal

    @contextmanager
    def transaction(self, store: Store) -> Iterator[Writer]:
        """In a dry run, all that it did is rolled back."""
        with suppress(_RollBack), store.write() as writer:
            yield writer
            if self.dry_run:
                raise _RollBack

    def check(self, store: Store, writer: Writer, name: str, say: Say) -> None:
        """Call it once the changes are made. Raises if they withdraw too much."""
        added, _, withdrawn = writer.tally()
        if not withdrawn:
            return
        before = store.count(name) - added + withdrawn
        verb = "would withdraw" if self.dry_run else "withdraws"
        if self.dry_run:
            say(f"it would withdraw {some_of(writer.withdrawn_ids())}")
        if parts := withdraw_parts(writer):
            say(f"with their parents, it also {verb} {some_of([record_id for _, record_id in parts])}")
        percent = 100 * withdrawn / max(before, 1)
        loss = f"this would withdraw {withdrawn:,} of the {before:,} records of {name} ({percent:.3g}%)"
        if self.max_withdraw is not None:
            if percent > self.max_withdraw:
                raise ZakrosError(f"nothing was changed: {loss}, and --max-withdraw allows {self.max_withdraw:g}%")
        elif percent > ASK_ABOVE_PERCENT and self.confirm and not self.dry_run and not self.confirm(loss):
            raise ZakrosError("nothing was changed")


NO_SAFEGUARDS = Safeguards()


def some_of(ids: Sequence[str]) -> str:
    more = f" and {len(ids) - _IDS_SHOWN:,} more" if len(ids) > _IDS_SHOWN else ""
    return ", ".join(ids[:_IDS_SHOWN]) + more


def replaced_by_other_works(writer: Writer, mapping: MarcMapping) -> str | None:
    """A warning if updates put wholly different records under stored ids, as when two systems both count from 1."""
    ids, example = [], ""
    for old, new in writer.updates():
        if old.marc and new.marc and control_field(old.marc, b"245") == control_field(new.marc, b"245"):
            continue  # nearly every update, and told without mapping either record
        before, after = _identity(mapping.whole(old)), _identity(mapping.whole(new))
        if _are_unrelated(before, after):
            ids.append(new.id)
            example = example or f"{new.id} was “{before['title'][0][:60]}” and is “{after['title'][0][:60]}”"
    if not ids:
        return None
    return (
        f"{len(ids):,} of the updates replaced a record with a wholly different one: {some_of(ids)}. Record {example}. "
        "If the files come from different catalogues, run `zakros undo`, and load them into separate collections"
    )


def _identity(record: Record) -> dict[str, list[str]]:
    fields = record.some_fields(_IDENTIFYING)
    return {name: [text.text for value in values for text in value] for name, values in fields.items()}


def _are_unrelated(one: dict[str, list[str]], other: dict[str, list[str]]) -> bool:
    """Their titles differ by more than a correction would, and they share no author and no standard number."""
    if not (one.get("title") and other.get("title")):
        return False
    if any(set(one.get(name, ())) & set(other.get(name, ())) for name in _IDENTIFYING):
        return False
    first, second = (_trigrams(each["title"]) for each in (one, other))
    return 2 * len(first & second) < min(len(first), len(second))


def _trigrams(titles: list[str]) -> set[str]:
    """Runs of three letters, which serve for scripts without spaces too."""
    text = re.sub(r"\W+", " ", f" {' '.join(titles)} ".casefold())
    return {text[at : at + 3] for at in range(len(text) - 2)}
