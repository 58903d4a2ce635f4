"""The query of a Search, and the attributes and terms that Scan and Sort share with it."""

from collections.abc import Callable, Iterable
from functools import lru_cache

from zakros.attrsets.rpn import Operator, Proximity, Rpn, SetName, Step, Term
from zakros.attrsets.rpn_terms import Attribute
from zakros.model.diagnostics import Diagnostic
from zakros.zserver import ber
from zakros.zserver.ber import Value
from zakros.zserver.pdu import common

ATTRIBUTES_PLUS_TERM, ATTRIBUTE_LIST, GENERAL_TERM = 102, 44, 45
_NUMERIC_TERM, _STRING_TERM, _NULL_TERM = 215, 216, 221
_OWN_SET, _TYPE, _NUMERIC_VALUE, _COMPLEX_VALUE = 1, 120, 121, 224
_VALUE_LIST = _STRING = 1
_OPERAND, _OPERATION, _OPERATOR, _SET_PLUS_ATTRIBUTES = 0, 1, 46, 214
_BOOLEANS: tuple[Operator, ...] = ("and", "or", "not")  # in the order of their tags
_PROXIMITY = 3
_EXCLUSION, _DISTANCE, _ORDERED, _RELATION, _UNIT = 1, 2, 3, 4, 5
_KNOWN_UNIT, _PRIVATE_UNIT = 1, 2
_RPN_TYPES, _EXTERNAL_TYPE = (1, 101), 104
_CQL = "1.2.840.10003.16.2"
LONGEST_UNOPENED = 1000  # bytes of a request whose attribute lists are left to be read here
_LONGEST_NAME = 200  # of an attribute's value; their meanings are remembered

Decode = Callable[[bytes], str]
Encode = Callable[[str], bytes]


def read_query(query: tuple[int, Value], decode: Decode, most_operands: int) -> Rpn | str:
    """A type-1 query, or the text of a CQL query."""
    kind, value = query
    try:
        if kind in _RPN_TYPES:
            (_, attribute_set), structure = value
            return Rpn(ber.read_oid(attribute_set), _read_steps(structure, decode, most_operands))
        if kind == _EXTERNAL_TYPE:
            syntax, content = common.read_external(value)
            if syntax == _CQL:
                return decode(content if isinstance(content, bytes) else ber.read_octets(content[1]))
    except ber.WRONG_SHAPE:
        raise Diagnostic("query-syntax", "the query is not well formed") from None
    raise Diagnostic("query-type", kind)


def _read_steps(structure: tuple[int, Value], decode: Decode, most_operands: int) -> list[Step]:
    steps: list[Step] = []  # from the last to the first
    waiting = [structure]
    while waiting:
        tag, value = waiting.pop()
        if tag == _OPERATION:
            left, right, (_, (operator,)) = value
            steps.append(_read_operator(*operator))
            waiting += left, right
        elif tag == _OPERAND:
            steps.append(_read_operand(value[0][0], value[0][1], decode))
        else:
            raise ValueError(tag)
        if len(steps) >= 2 * most_operands:
            raise Diagnostic("too-many-operators", most_operands)
    steps.reverse()
    return steps


def _read_operator(tag: int, value: Value) -> Operator:
    if 0 <= tag < len(_BOOLEANS):
        return _BOOLEANS[tag]
    if tag != _PROXIMITY:
        raise Diagnostic("unsupported-operator", tag)
    members = dict(value)
    ((unit_kind, unit),) = members[_UNIT]
    return Proximity(
        _EXCLUSION in members and ber.read_boolean(members[_EXCLUSION]),
        ber.read_integer(members[_DISTANCE]),
        ber.read_boolean(members[_ORDERED]),
        ber.read_integer(members[_RELATION]),
        ber.read_integer(unit),
        unit_kind != _KNOWN_UNIT,
    )


def _read_operand(tag: int, value: Value, decode: Decode) -> Term | SetName:
    if tag == ATTRIBUTES_PLUS_TERM:
        return read_term(value, decode)
    if tag == common.RESULT_SET_ID:
        return SetName(ber.read_text(value))
    if tag == _SET_PLUS_ATTRIBUTES:
        raise Diagnostic("result-set-operand", "a result set takes no attributes")
    raise ValueError(tag)


def read_term(value: Value, decode: Decode) -> Term:
    (_, attributes), (kind, term) = value
    read = _remembered_attributes if isinstance(attributes, bytes) else read_attributes
    if kind in (GENERAL_TERM, _STRING_TERM, _NULL_TERM):
        return Term(read(attributes), decode(ber.read_octets(term)))
    if kind == _NUMERIC_TERM:
        return Term(read(attributes), str(ber.read_integer(term)))
    raise Diagnostic("unsupported-term-type", kind)


@lru_cache(maxsize=256)
def _remembered_attributes(unopened: bytes) -> tuple[Attribute, ...]:
    """A client sends the same few lists again and again."""
    try:
        if len(unopened) > LONGEST_UNOPENED:
            raise ValueError("an attribute list is not constructed")
        return read_attributes(ber.parse(ber.group(ATTRIBUTE_LIST, unopened))[1])
    except ber.Malformed as error:
        raise ValueError(error) from None


def read_attributes(attribute_list: Value) -> tuple[Attribute, ...]:
    attributes: dict[Attribute, None] = {}  # without repeats
    for _, element in attribute_list:
        members = dict(element)
        value: int | str
        if _NUMERIC_VALUE in members:
            value = ber.read_integer(members[_NUMERIC_VALUE])
        else:
            (kind, item), *others = dict(members[_COMPLEX_VALUE])[_VALUE_LIST]
            if others:
                raise Diagnostic("unsupported-combination", "an attribute has several values")
            value = ber.read_text(item)[:_LONGEST_NAME] if kind == _STRING else ber.read_integer(item)
        own_set = ber.read_oid(members[_OWN_SET]) if _OWN_SET in members else None
        attributes[Attribute(ber.read_integer(members[_TYPE]), value, own_set)] = None
    return tuple(attributes)


def rpn_query(rpn: Rpn, encode: Encode | None = None) -> bytes:
    stack = []
    for step in rpn.steps:
        if isinstance(step, Term):
            stack.append(ber.group(_OPERAND, attributes_plus_term(step, encode)))
        elif isinstance(step, SetName):
            stack.append(ber.group(_OPERAND, ber.text(common.RESULT_SET_ID, step.name)))
        else:
            right, left = stack.pop(), stack.pop()
            operator = _proximity(step) if isinstance(step, Proximity) else ber.octets(_BOOLEANS.index(step))
            stack.append(ber.group(_OPERATION, left, right, ber.group(_OPERATOR, operator)))
    return ber.group(_RPN_TYPES[0], ber.oid(ber.OID, rpn.attribute_set), *stack)


def attributes_plus_term(term: Term, encode: Encode | None = None) -> bytes:
    """The term is in UTF-8, unless `encode` is given."""
    text = ber.octets(GENERAL_TERM, encode(term.text)) if encode else ber.text(GENERAL_TERM, term.text)
    return ber.group(ATTRIBUTES_PLUS_TERM, attribute_list(term.attributes), text)


def attribute_list(attributes: Iterable[Attribute]) -> bytes:
    return ber.group(ATTRIBUTE_LIST, *map(_attribute, attributes))


def _attribute(attribute: Attribute) -> bytes:
    if isinstance(attribute.value, int):
        value = ber.integer(_NUMERIC_VALUE, attribute.value)
    else:
        value = ber.group(_COMPLEX_VALUE, ber.group(_VALUE_LIST, ber.text(_STRING, attribute.value)))
    own_set = ber.oid(_OWN_SET, attribute.set) if attribute.set else b""
    return ber.group(ber.SEQUENCE, own_set, ber.integer(_TYPE, attribute.type), value)


def _proximity(step: Proximity) -> bytes:
    return ber.group(
        _PROXIMITY,
        ber.boolean(_EXCLUSION, step.exclusion),
        ber.integer(_DISTANCE, step.distance),
        ber.boolean(_ORDERED, step.ordered),
        ber.integer(_RELATION, step.relation),
        ber.group(_UNIT, ber.integer(_PRIVATE_UNIT if step.private_unit else _KNOWN_UNIT, step.unit)),
    )
