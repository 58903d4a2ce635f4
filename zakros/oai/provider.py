"""The six verbs: arguments in, an XML document out. It blocks on the store, so keep it off the event loop."""

import logging
import time
from collections.abc import Mapping, Sequence
from functools import cached_property
from urllib.parse import unquote

from zakros.config.configuration import Collection, Config
from zakros.deposit.addresses import attachment_link
from zakros.deposit.published import present_id
from zakros.formats.field_writing import schema_location
from zakros.formats.registry import OAI_FORMATS
from zakros.marc.mapping.mapping import public_view
from zakros.model.diagnostics import Diagnostic
from zakros.model.presentation import Presentation
from zakros.model.record import Record
from zakros.model.text import Value, pick
from zakros.model.xml_text import escape
from zakros.oai import listing
from zakros.oai.arguments import checked, period
from zakros.oai.protocol import (
    NAMESPACE,
    SECONDS_GRANULARITY,
    OaiError,
    datestamp,
    former_item,
    is_uri,
    item_identifier,
    possible_items,
    repository_identifier,
    set_spec,
)
from zakros.oai.sets import BY_TYPE, content_sets, sets_of, sets_of_deleted
from zakros.store.datestamps import Datestamps
from zakros.store.former_addresses import records_from
from zakros.store.history.collections import dropped_collections
from zakros.store.store import Change, Store

PAGE_RECORDS = 500
PAGE_CHARACTERS = 4_000_000
_OPENING = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    f'<OAI-PMH xmlns="{NAMESPACE}" {schema_location(NAMESPACE, f"{NAMESPACE}OAI-PMH.xsd")}>\n'
)
_IDENTIFIER_NAMESPACE = f"{NAMESPACE}oai-identifier"

log = logging.getLogger(__name__)


class Provider:
    """The repository as one reader sees it at one moment."""

    def __init__(self, store: Store, config: Config, collections: Mapping[str, Collection], site_url: str) -> None:
        self._store, self._config, self._collections = store, config, collections
        self._dropped = dropped_collections(store, config)
        self._asked_set = ""
        self._dates = Datestamps(store, config, int(time.time()))
        self._base_url = escape(f"{site_url}/oai")
        self._repository = repository_identifier(config.settings, store.node_id)
        self._presentations = {
            name: Presentation(
                name, config.languages, {**one.fields, **one.shared_fields}, site_url, attachment_link=attachment_link
            )
            for name, one in collections.items()
        }

    def respond(self, pairs: Sequence[tuple[str, str]]) -> str:
        second = int(time.time())  # before the store is read: harvesters start their next visit from it
        now, self._dates = datestamp(second), Datestamps(self._store, self._config, second)
        arguments: dict[str, str] = {}  # stays empty for badVerb and badArgument, as section 3.2 asks
        try:
            arguments = checked(pairs)
            body = f"<{arguments['verb']}>\n{self._answer(arguments)}\n</{arguments['verb']}>"
        except OaiError as error:
            body = f'<error code="{error.code}">{escape(str(error))}</error>'
        echo = "".join(
            f' {name}="{escape(value)}"' for name, value in arguments.items() if name != "identifier" or is_uri(value)
        )
        head = f"<responseDate>{now}</responseDate>\n<request{echo}>{self._base_url}</request>"
        return f"{_OPENING}{head}\n{body}\n</OAI-PMH>\n"

    def _answer(self, arguments: dict[str, str]) -> str:
        match arguments["verb"]:
            case "Identify":
                return self._identify()
            case "ListMetadataFormats":
                return self._list_formats(arguments.get("identifier"))
            case "ListSets":
                return self._list_sets(resumed="resumptionToken" in arguments)
            case "GetRecord":
                return self._get_record(arguments["identifier"], _offered(arguments["metadataPrefix"]))
            case verb:
                return self._list_page(self._position(arguments), with_metadata=verb == "ListRecords")

    def _identify(self) -> str:
        sample = item_identifier(self._repository, next(iter(self._item_names.values()), "books"), "1")
        location = schema_location(_IDENTIFIER_NAMESPACE, f"{_IDENTIFIER_NAMESPACE}.xsd")
        return (
            f"<repositoryName>{self._shown(self._config.name)}</repositoryName>"
            f"<baseURL>{self._base_url}</baseURL><protocolVersion>2.0</protocolVersion>"
            f"<adminEmail>{escape(self._config.settings.admin_email or 'nobody@zakros.invalid')}</adminEmail>"
            f"<earliestDatestamp>{datestamp(self._store.first_change_time() or time.time())}</earliestDatestamp>"
            f"<deletedRecord>persistent</deletedRecord><granularity>{SECONDS_GRANULARITY}</granularity>"
            "<compression>gzip</compression>"
            f'<description><oai-identifier xmlns="{_IDENTIFIER_NAMESPACE}" {location}><scheme>oai</scheme>'
            f"<repositoryIdentifier>{escape(self._repository)}</repositoryIdentifier><delimiter>:</delimiter>"
            f"<sampleIdentifier>{escape(sample)}</sampleIdentifier></oai-identifier></description>"
        )

    def _list_formats(self, identifier: str | None) -> str:
        offered = OAI_FORMATS
        if identifier is not None:
            change = self._item(identifier)
            if not (offered := {key: form for key, form in offered.items() if self._written(change, key, False)}):
                raise OaiError("noMetadataFormats", "This record cannot be written in any format.")
        return "\n".join(
            f"<metadataFormat><metadataPrefix>{prefix}</metadataPrefix><schema>{form.schema}</schema>"
            f"<metadataNamespace>{form.namespace}</metadataNamespace></metadataFormat>"
            for prefix, form in offered.items()
        )

    def _list_sets(self, resumed: bool) -> str:
        if resumed:
            raise OaiError("badResumptionToken", "The list of sets is never split.")
        if not self._collections:
            raise OaiError("noSetHierarchy", "This repository has no collections yet.")
        across = (
            f"<set><setSpec>{spec}</setSpec><setName>{self._shown(name)}</setName></set>"
            for spec, name in self._content_sets.items()
        )
        return "\n".join((*map(self._set, self._collections.values()), *across))

    def _set(self, collection: Collection) -> str:
        description = ""
        if collection.summary or len(collection.label) > 1:  # setName holds only one language
            about = Record("", {"title": [collection.label], "abstract": [collection.summary]})
            description = f"<setDescription>{OAI_FORMATS['oai_dc'].write(about, Presentation())}</setDescription>"
        name = f"<setName>{self._shown(collection.label)}</setName>"
        return f"<set><setSpec>{set_spec(collection.name)}</setSpec>{name}{description}</set>"

    def _get_record(self, identifier: str, prefix: str) -> str:
        former = identifier if former_item(identifier) else ""  # a harvester expects the one that it asked for
        if record := self._written(self._item(identifier), prefix, True, former):
            return record
        raise OaiError("cannotDisseminateFormat", f"This record cannot be written as {prefix}.")

    def _position(self, arguments: dict[str, str]) -> listing.Position:
        if token := arguments.get("resumptionToken"):
            position = listing.resume(self._store, token)
            if position.prefix not in OAI_FORMATS or not self._in_set(position.set):
                raise OaiError("badResumptionToken", "The format or set of this resumptionToken is not offered.")
            return position
        prefix, spec = _offered(arguments["metadataPrefix"]), arguments.get("set", "")
        if spec and not self._collections:
            raise OaiError("noSetHierarchy", "This repository has no collections yet.")
        return listing.begin(self._store, self._dates, self._in_set(spec), prefix, spec, *period(arguments))

    def _list_page(self, position: listing.Position, with_metadata: bool) -> str:
        page: list[str] = []
        self._asked_set = position.set
        page_records = min(PAGE_RECORDS, self._config.limits.page_records)
        characters, after, token = 0, position.after, ""
        for seq, change in listing.items(self._store, self._dates, self._in_set(position.set), position):
            if not (item := self._written(change, position.prefix, with_metadata)):
                continue
            # Only now is a further item certain, so no token leads to an empty page.
            if len(page) >= page_records or characters >= PAGE_CHARACTERS:
                token = position._replace(after=after, cursor=position.cursor + len(page)).token
                break
            page.append(item)
            characters, after = characters + len(item), seq
        if not page:
            raise OaiError("noRecordsMatch", "No record has this set and these dates.")
        if token or position.cursor:
            # Where records are left out by their content, the list's length is not known beforehand.
            is_counted = position.set not in self._content_sets and not OAI_FORMATS[position.prefix].lacks
            counts = f'completeListSize="{position.size}" ' * is_counted + f'cursor="{position.cursor}"'
            page.append(f"<resumptionToken {counts}>{token}</resumptionToken>")
        return "\n".join(page)

    @cached_property
    def _item_names(self) -> dict[str, str]:
        """Each collection's name in identifiers. It outlasts a rename, or harvesters would get all records twice."""
        collections = {**self._config.collections, **self._dropped.collections}
        owners = {one.first_name: name for name, one in collections.items()}
        owners |= {name: name for name, one in collections.items() if one.first_name == name}
        return {
            name: one.first_name if owners[one.first_name] == name else name
            for name, one in {**self._collections, **self._dropped.collections}.items()
        }

    @cached_property
    def _content_sets(self) -> dict[str, Value]:
        """A collection keeps its name, even if that is one of these."""
        return {spec: name for spec, name in content_sets().items() if not self._named(spec)}

    def _sets(self, change: Change) -> list[str]:
        """The content sets that its header names."""
        if not change.record.withdrawn:
            specs = sets_of(change.record)
        elif (known := sets_of_deleted(self._store, change, self._collections.get(change.collection))) is None:
            specs = [self._asked_set]
        else:
            specs = known
        return [spec for spec in specs if spec in self._content_sets]

    def _in_set(self, spec: str) -> list[str]:
        if not spec or spec in self._content_sets:
            return list(self._item_names)
        found = self._named(unquote(spec.replace("~", "%")))
        return [found] if found else []

    def _named(self, name: str) -> str | None:
        """The collection that this reader may see under a present or former name."""
        found = self._config.find(name) or self._dropped.find(name)
        return found.name if found and found.name in self._item_names else None

    def _item(self, identifier: str) -> Change:
        by_item_name = {item_name: name for name, item_name in self._item_names.items()}
        for name, record_id in possible_items(self._repository, identifier):
            collection = by_item_name.get(name) or self._named(name)
            if collection and (change := self._store.latest(collection, record_id)):
                return change
        for collection, record_id in records_from(self._store, former) if (former := former_item(identifier)) else ():
            change = self._store.latest(collection, present_id(self._store, collection, record_id))
            if change and collection in self._item_names:
                return change
        raise OaiError("idDoesNotExist", "No record has this identifier.")

    def _header(self, change: Change, identifier: str) -> str:
        status = ' status="deleted"' if change.record.withdrawn else ""
        name = self._item_names[change.collection]
        identifier = escape(identifier or item_identifier(self._repository, name, change.record.id))
        sets = [set_spec(change.collection)]
        if self._asked_set.lower() not in ("", sets[0].lower(), *self._content_sets):  # a former name
            sets.append(escape(self._asked_set))
        sets += self._sets(change)
        dated = datestamp(self._dates.of(change))
        return (
            f"<header{status}><identifier>{identifier}</identifier><datestamp>{dated}</datestamp>"
            f"<setSpec>{'</setSpec><setSpec>'.join(sets)}</setSpec></header>"
        )

    def _written(self, change: Change, prefix: str, with_metadata: bool, identifier: str = "") -> str | None:
        """A record or its header. None for one that is not in the asked set, or cannot go out in this format."""
        form, asked = OAI_FORMATS[prefix], self._asked_set
        try:
            if not change.record.withdrawn:
                change = change._replace(record=public_view(change.record, self._collections[change.collection]))
            record, metadata = change.record, ""
            if asked in self._content_sets and asked != BY_TYPE and asked not in self._sets(change):
                return None
            if not (record.withdrawn or form.takes(record)):
                return None
            if with_metadata and not record.withdrawn:
                metadata = f"<metadata>{form.write(record, self._presentations[change.collection])}</metadata>"
            header = self._header(change, identifier)
        except Exception as error:  # whatever is wrong with one record, harvesters must get past it
            cause = error if isinstance(error, Diagnostic) else repr(error)
            log.warning("%s: record %r cannot go out as %s: %s", change.collection, change.record.id, prefix, cause)
            return None
        return f"<record>{header}{metadata}</record>" if with_metadata else header

    def _shown(self, label: Value) -> str:
        return escape(pick(label, None, self._config.languages).text)


def _offered(prefix: str) -> str:
    if prefix not in OAI_FORMATS:
        raise OaiError("cannotDisseminateFormat", f"The formats are {', '.join(OAI_FORMATS)}.")
    return prefix
