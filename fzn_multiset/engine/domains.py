"""Holes in domains. "x = v" is a 0..1 variable, made on demand and tied to x's bounds by three clauses."""

import cython
from cython.cimports.fzn_multiset.engine.base import (
    LARGEST,
    Ints,
    Lit,
    Reason,
    always,
    exceeds,
    ge,
    i32,
    i64,
    le,
    negate,
    never,
    pad_ints,
    push_lit,
    reserve,
    to_pair,
    wide,
)
from cython.cimports.fzn_multiset.engine.bounds import (
    cite,
    cite_lower,
    cite_upper,
    lower,
    lower_then,
    upper,
    upper_then,
)
from cython.cimports.fzn_multiset.engine.clauses import Clauses
from cython.cimports.fzn_multiset.engine.records import Span, Spans
from cython.cimports.libc.stdlib import free

# Domains up to this size get a literal for every value where that helps propagation.
SMALL_DOMAIN = 512
# Search makes no more equality variables for a variable that has this many, so that memory stays flat.
_MOST_SPANS = cython.declare(i32, 1024)


class Domains(Clauses):
    def __init__(self) -> None:
        Clauses.__init__(self)
        self.tables: cython.pointer[Spans] = cython.NULL
        self.table_count = self.table_capacity = 0
        # For each equality variable, the variable that it speaks of; for the others, 0.
        self.owners = Ints(cython.NULL, 0, 0)

    def __dealloc__(self) -> None:
        for variable in range(self.table_count):
            free(self.tables[variable].at)
        free(self.tables)
        free(self.owners.at)

    def table_of(self, view: i32) -> cython.pointer[Spans]:
        variable: i32 = view >> 1
        reserve(
            cython.address(self.tables),
            cython.address(self.table_capacity),
            variable + 1,
            cython.sizeof(Spans),
        )
        while self.table_count <= variable:
            self.tables[self.table_count] = Spans(cython.NULL, 0, 0)
            self.table_count += 1
        return self.tables + variable

    def span_at(self, view: i32, value: i64) -> cython.pointer[Span]:
        if view >> 1 >= self.table_count:
            return cython.NULL
        if view & 1:
            value = -value
        table = self.tables + (view >> 1)
        place: i32 = _first_reaching(table, value)
        if place < table.size and table.at[place].first <= value:
            return table.at + place
        return cython.NULL

    def insert_span(self, view: i32, span: Span) -> cython.int:
        if view & 1:
            span = Span(-span.last, -span.first, span.view)
        table = self.table_of(view)
        reserve(cython.address(table.at), cython.address(table.capacity), table.size + 1, cython.sizeof(Span))
        place: i32 = table.size
        while place and table.at[place - 1].first > span.first:
            table.at[place] = table.at[place - 1]
            place -= 1
        table.at[place] = span
        table.size += 1
        return 0

    def remove_range(self, view: i32, first: i64, last: i64) -> None:
        """Removes first..last from the domain, at the root."""
        if view & 1:
            view, first, last = view ^ 1, -last, -first
        self.add_clause([to_pair(negate(ge(view, first))), to_pair(exceeds(view, last))])
        table = self.table_of(view)
        value: wide = max(first, lower(self, view))
        last = min(last, upper(self, view))
        while value <= last:
            place: i32 = _first_reaching(table, cython.cast(i64, value))
            if place < table.size and table.at[place].first <= value:
                self.add_clause([to_pair(le(table.at[place].view, 0))])
            else:
                end: i64 = min(last, table.at[place].first - 1) if place < table.size else last
                self.insert_span(view, Span(cython.cast(i64, value), end, 0))
            value = cython.cast(wide, table.at[place].last) + 1

    def has_spans(self, view: i32) -> bool:
        """Whether the variable has holes or equality literals."""
        return self.table_of(view).size > 0

    def equals(self, view: i32, value: i64) -> Lit:
        """The literal "view = value". Below the root, a new one needs a value strictly within the bounds."""
        span = self.span_at(view, value)
        if span:
            return exceeds(span.view, 0)
        low: i64 = self.views[view].proved
        high: wide = -cython.cast(wide, self.views[view ^ 1].proved)
        if value < low or value > high:
            return never()
        if value == low:
            return always() if value == high else le(view, value)
        if value == high:
            return ge(view, value)
        flag: i32 = self.add_variable(0, 1)
        self.define_equality(flag, view, value)
        return exceeds(flag, 0)

    def define_equality(self, flag: i32, view: i32, value: i64) -> cython.int:
        self.insert_span(view, Span(value, value, flag))
        pad_ints(cython.address(self.owners), (flag >> 1) + 1)
        self.owners.at[flag >> 1] = view >> 1
        for side in range(2):
            self.draft.size = 0
            push_lit(cython.address(self.draft), le(flag, 0))
            push_lit(cython.address(self.draft), le(view, value) if side else ge(view, value))
            self.post_draft(0)
        self.draft.size = 0
        push_lit(cython.address(self.draft), ge(flag, 1))
        push_lit(cython.address(self.draft), negate(ge(view, value)))
        push_lit(cython.address(self.draft), negate(le(view, value)))
        return self.post_draft(0)

    def equality(self, view: i32, value: int) -> tuple[int, int]:
        """`equals` for Python code at the root, as a (view, bound) pair."""
        if abs(value) <= LARGEST:
            return to_pair(self.equals(view, value))
        if self.views[view ^ (value > 0)].proved < -LARGEST:
            self.relied_on_limit = True
        return to_pair(never())

    def name_values(self, view: i32) -> None:
        """Gives each value of a small domain its literal, to branch on and to use in clauses. At the root."""
        low: i64 = lower(self, view & ~1)
        span: wide = cython.cast(wide, upper(self, view & ~1)) - low
        if span < SMALL_DOMAIN and self.table_of(view).size < span - 1:
            for offset in range(1, cython.cast(i64, span)):
                self.equals(view & ~1, low + offset)

    def contains(self, view: i32, value: wide) -> cython.bint:
        """Whether the value is in the domain; while explaining, whether it was."""
        if value < lower_then(self, view) or value > upper_then(self, view):
            return False
        span = self.span_at(view, cython.cast(i64, value))
        return not span or upper_then(self, span.view) > 0

    def count_values(self, view: i32, enough: wide) -> wide:
        """The size of the domain. Counting may stop at any figure of `enough` or more."""
        low: i64 = lower(self, view & ~1)
        high: i64 = upper(self, view & ~1)
        count: wide = cython.cast(wide, high) - low + 1
        if view >> 1 >= self.table_count:
            return count
        table = self.tables + (view >> 1)
        for place in range(_first_reaching(table, low), table.size):
            span = table.at + place
            if span.first > high or count - (cython.cast(wide, high) - span.first + 1) >= enough:
                break
            if upper(self, span.view) == 0:
                count -= cython.cast(wide, span.last) - span.first + 1
        return count

    def value_from(self, view: i32, value: i64) -> i64:
        """The least value of the domain that is at least `value`, which lies within the bounds."""
        while value < upper(self, view):
            span = self.span_at(view, value)
            if not span or upper(self, span.view) > 0:
                break
            value = (-span.first if view & 1 else span.last) + 1
        return value

    def run_end(self, view: i32, value: i64) -> i64:
        """The end of the unbroken run from `value`, a value of the domain. The view is not negated."""
        table = self.table_of(view)
        for place in range(_first_reaching(table, value), table.size):
            if table.at[place].first > upper(self, view):
                break
            if upper(self, table.at[place].view) == 0:
                return table.at[place].first - 1
        return upper(self, view)

    def can_name(self, view: i32, value: i64) -> cython.bint:
        """Whether search may ask `equals` for this value."""
        return self.span_at(view, value) != cython.NULL or self.table_of(view).size < _MOST_SPANS

    def cite_value(self, view: i32) -> cython.int:
        """Cites the value of a fixed view, by one literal if there is one."""
        span = self.span_at(view, lower_then(self, view))
        if span and lower_then(self, span.view) > 0:
            return cite(self, ge(span.view, 1))
        cite_lower(self, view)
        return cite_upper(self, view)

    def exclude(self, view: i32, value: wide) -> cython.bint:
        """Removes a value that `contains` reports, because of the literals cited since the last citation.

        An inner value of a very wide domain may stay, so the caller must run again when the view is fixed.
        """
        span = self.span_at(view, cython.cast(i64, value))
        if span:
            return self.infer(le(span.view, 0), self.citation())
        if value == upper(self, view):
            view ^= 1
            value = -value
        if value == lower(self, view):
            cite(self, ge(view, value))
            return self.infer(ge(view, value + 1), self.citation())
        reason: Reason = self.citation()
        if not self.can_name(view, cython.cast(i64, value)):
            return True
        return self.infer(negate(self.equals(view, cython.cast(i64, value))), reason)

    def spans_of(self, view: i32) -> list[tuple[int, int, int]]:
        """Runs of values, each with the view that says whether it is taken, or with 0 for a gap."""
        table = self.table_of(view)
        spans = [(table.at[i].first, table.at[i].last, table.at[i].view) for i in range(table.size)]
        return [(-last, -first, flag) for first, last, flag in spans] if view & 1 else spans

    def past_gap(self, view: i32, value: int) -> int:
        """The least value from this one on that lies in no declared gap."""
        while abs(value) < LARGEST:
            span = self.span_at(view, value)
            if not span or span.view:
                break
            value = cython.cast(wide, -span.first if view & 1 else span.last) + 1
        return value

    def owner_of(self, view: i32) -> i32:
        """For an equality variable, the view that it speaks of; for any other, 0."""
        return 2 * self.owners.at[view >> 1] if view >> 1 < self.owners.size else 0

    def bounds(self, view: i32) -> tuple[int, int]:
        return lower(self, view), upper(self, view)

    def proved_lower(self, view: i32) -> int | None:
        """The lower bound at the root, or None if there is only our own limit."""
        proved: i64 = self.views[view].proved
        return None if proved < -LARGEST else proved

    def domain_size(self, view: i32) -> int:
        return self.count_values(view, LARGEST)

    def allows(self, view: i32, value: i64) -> bool:
        return self.contains(view, value)


@cython.cfunc
@cython.exceptval(check=False)
def _first_reaching(table: cython.pointer[Spans], value: i64) -> i32:
    """The place of the first span that ends at `value` or later."""
    if table.size == 0 or value <= table.at[0].last:
        return 0
    guess: wide = cython.cast(wide, value) - table.at[0].first
    if guess < table.size and table.at[cython.cast(i32, guess)].first == value:
        return cython.cast(i32, guess)
    low: i32 = 0
    high: i32 = table.size
    while low < high:
        middle: i32 = (low + high) >> 1
        if table.at[middle].last < value:
            low = middle + 1
        else:
            high = middle
    return low
