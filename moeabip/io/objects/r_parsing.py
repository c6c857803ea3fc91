"""R's serialized objects, parsed by rdata within the file's budget. Nothing in them is evaluated."""

import re
from dataclasses import replace
from typing import Any

from rdata.parser import DEFAULT_ALTREP_MAP, RObject, RObjectType, parse_data
from rdata.parser._parser import parse_r_object_info
from rdata.parser._xdr import ParserXDR

from moeabip.io.limits import EDGE_BYTES
from moeabip.io.packing import CELL_BYTES, OBJECT_BYTES, Budget

# Type codes of R's serialize.c that rdata lacks, each with a code that it knows and that is stored alike:
# the unbound value and the base namespace as the global environment, and packages as namespaces.
_STORED_ALIKE = {252: 253, 250: 253, 248: 249, 247: 249}
_WEAK_REFERENCE, _RAW, _NULL, _HAS_ATTRIBUTES = 23, 24, 254, 0x200
_LIST_WITH_ATTRIBUTES, _CALL_WITH_ATTRIBUTES = 239, 240
# In byte code, these types come without the flags that open any other object.
_WITHOUT_FLAGS = (2, 6, 21, _CALL_WITH_ATTRIBUTES, 243, 244)


def parse(data: bytes, budget: Budget) -> Any:
    """The `rdata.parser.RData` of an unpacked .rda or .rds."""

    def sequence(name: bytes) -> Any:
        def expand(state: Any) -> Any:
            budget.spend(int(state.value[0]) * CELL_BYTES)
            if abs(state.value[2]) != 1:
                raise ValueError("a sequence has a step other than 1")
            return DEFAULT_ALTREP_MAP[name](state)

        return expand

    def deferred_text(state: Any) -> Any:
        # These stay numbers until their object is chosen.
        numbers = state.value[0]
        return replace(numbers.info, type=RObjectType.STR, attributes=False), numbers.value

    compact = {**DEFAULT_ALTREP_MAP, b"deferred_string": deferred_text}
    compact |= {name: sequence(name) for name in (b"compact_intseq", b"compact_realseq")}
    compact |= dict.fromkeys((b"wrap_list", b"wrap_raw"), DEFAULT_ALTREP_MAP[b"wrap_real"])
    if opening := re.match(rb"(RDX[23]\n)?X\n", data):
        parser = _Parser(
            memoryview(data)[opening.end() :], expand_altrep=True, altrep_constructor_dict=compact
        )
        parser.budget = budget
        return parser.parse_all()
    # R's rare text and native forms go uncounted, so they pay for the objects that they could hold.
    budget.spend(len(data) * EDGE_BYTES)
    return parse_data(data, altrep_constructor_dict=compact)


class _Parser(ParserXDR):
    """Counts what it makes, and parses a string that recurs only once."""

    budget: Budget

    def parse_R_object(
        self, reference_list: Any = None, bytecode_rep_list: Any = None, info_int: int | None = None
    ) -> Any:
        self.budget.spend(OBJECT_BYTES)
        info_int = _CALL_WITH_ATTRIBUTES if info_int == _LIST_WITH_ATTRIBUTES else info_int
        if info_int not in _WITHOUT_FLAGS:
            start, flags = self.file.tell(), self.parse_int()
            if flags & 0xFF in (_RAW, _WEAK_REFERENCE):
                return self._passed_over(flags, reference_list)
            if flags in _STORED_ALIKE:
                self.file.seek(start)
                self.file.write(_STORED_ALIKE[flags].to_bytes(4, "big"))
            self.file.seek(start)
        return super().parse_R_object(reference_list, bytecode_rep_list, info_int)

    def _passed_over(self, flags: int, references: Any) -> Any:
        """NULL, in place of a raw vector or a weak reference."""
        null = RObject(info=parse_r_object_info(_NULL), value=None, attributes=None, tag=None)
        references = [] if references is None else references
        if flags & 0xFF == _RAW:
            self.file.seek(max(self.parse_int(), 0), 1)
        else:
            references.append(null)
        if flags & _HAS_ATTRIBUTES:
            self.parse_R_object(references)
        return null

    def _parse_vector_value(self, *args: Any, **kwargs: Any) -> list[Any]:
        length, file = self.parse_int(), self.file
        first = file.read(4)
        file.seek(-len(first), 1)
        if first[3:] != b"\x09":
            return [self.parse_R_object(*args, **kwargs) for _ in range(length)]
        self.budget.spend(length * EDGE_BYTES)
        known: dict[bytes, Any] = {}
        strings = []
        for _ in range(length):
            head = file.read(8)
            if head[2] & 6 or head[3] != 9:
                raise ValueError("a vector of strings holds something else")
            stored = head + file.read(max(int.from_bytes(head[4:], "big", signed=True), 0))
            if stored not in known:
                file.seek(-len(stored), 1)
                known[stored] = super().parse_R_object(*args, **kwargs)
            strings.append(known[stored])
        return strings
