"""The grammars of FlatZinc and of JSON, from which PLY builds LALR tables when the package is built.

Importing PLY costs more than a small solve, so `parser.py` runs the stored tables itself.

A rule reads `symbols -> action`. Quoted symbols are spelled as shown, CAPITALS are tokens with a
value, and `x,...` is a tuple of any number of x between commas. The action is called with the values
of the unquoted symbols. A rule without an action has the first of those values.
"""

from pathlib import Path

from ply import yacc  # type: ignore[import-untyped]

FLATZINC = """
model       : items solve_item                                       -> second
items       :
            | items item ";"
item        : "predicate" NAME "(" parameter,... ")"
            | type ":" NAME annotations                              -> declare
            | type ":" NAME annotations "=" argument                 -> declare
            | array_type ":" NAME annotations                        -> declare_array
            | array_type ":" NAME annotations "=" argument           -> declare_array
            | "constraint" call
call        : NAME "(" argument,... ")" annotations                  -> constraint
solve_item  : "solve" annotations "satisfy" ";"                      -> satisfy
            | "solve" annotations "minimize" scalar ";"              -> minimize
            | "solve" annotations "maximize" scalar ";"              -> maximize

parameter   : typed_name annotations
            | typed_name annotations "=" term
typed_name  : type ":" NAME
            | "array" "[" index_set,... "]" "of" type ":" NAME
index_set   : "int"
            | INT ".." INT

array_type  : "array" "[" INT ".." INT "]" "of" type                 -> array_type
type        : fixed_type
            | "var" fixed_type                                       -> variable_type
fixed_type  : scalar_type
            | "set" "of" scalar_type                                 -> set_type
scalar_type : "bool"                                                 -> bool_type
            | "int"                                                  -> int_type
            | "float"                                                -> float_type
            | ranges                                                 -> domain_type

argument    : scalar
            | "[" scalar,... "]"
scalar      : constant
            | NAME                                                   -> resolve
constant    : BOOL
            | number
            | ranges                                                 -> set_literal
            | NAME "[" INT "]"                                       -> element
number      : INT
            | FLOAT
ranges      : set_part
            | ranges "union" set_part                                -> extend
set_part    : number ".." number                                     -> one_range
            | "{" number,... "}"                                     -> unit_ranges

annotations :                                                        -> no_items
            | annotations "::" annotation                            -> append
annotation  : NAME                                                   -> word
            | compound
compound    : NAME "(" term,... ")"                                  -> annotation
term        : constant
            | STRING
            | NAME                                                   -> name_or_word
            | compound
            | "[" term,... "]"
"""

JSON = """
object      : "{" member,... "}"                                     -> json_object
member      : STRING ":" value                                       -> pair
value       : STRING
            | INT
            | FLOAT
            | BOOL
            | NAME                                                   -> json_null
            | object
            | "[" value,... "]"
"""

_LIST = """
X,...       :                                                        -> no_values
            | X,                                                     -> freeze
            | X, ","                                                 -> freeze
X,          : X                                                      -> one_item
            | X, "," X                                               -> append
"""

_VALUED_TOKENS = ["NAME", "INT", "FLOAT", "BOOL", "STRING"]

Rule = tuple[str, list[str], str]


def write_tables(path: Path) -> None:
    """Writes the module that `parser.py` imports, unless it is there already."""
    grammars = {"FLATZINC": _rules(FLATZINC), "JSON": _rules(JSON)}
    quoted = {word for word in (FLATZINC + JSON + _LIST).split() if word.startswith('"')}
    tokens = [*_VALUED_TOKENS, "$end", *sorted(quoted)]
    lines = ['"""Generated from grammar.py by the build."""', f"TOKENS = {tuple(tokens)!r}"]
    lines += [f"{name} = {_tables(rules, tokens)!a}" for name, rules in grammars.items()]
    text = "\n".join(lines) + "\n"
    if not path.exists() or path.read_text(encoding="utf-8") != text:
        path.write_text(text, encoding="utf-8")


def _rules(grammar: str) -> list[Rule]:
    for listed in sorted({word for word in grammar.split() if word.endswith(",...")}):
        grammar += _LIST.replace("X", listed.removesuffix(",..."))
    rules = []
    head = ""
    for line in filter(None, grammar.splitlines()):
        body, _, action = line.partition("->")
        words = body.split()
        if words[0] != "|":
            head = words.pop(0)
        rules.append((head, words[1:], action.strip()))
    return rules


def _tables(rules: list[Rule], tokens: list[str]) -> tuple[object, ...]:
    """The moves of each state by symbol, the number of symbols, and what each rule reduces to."""
    symbols = [*tokens, *dict.fromkeys(head for head, _, _ in rules)]
    # PLY takes only identifiers as symbols.
    alias = {symbol: f"s{number}" for number, symbol in enumerate(symbols)} | {"$end": "$end"}
    grammar = yacc.Grammar([alias[token] for token in tokens if token != "$end"])
    for head, body, _ in rules:
        grammar.add_production(alias[head], [alias[symbol] for symbol in body])
    grammar.set_start()
    table = yacc.LRGeneratedTable(grammar, "LALR")
    if table.sr_conflicts or table.rr_conflicts:
        raise ValueError(f"the grammar is ambiguous: {table.sr_conflicts} {table.rr_conflicts}")

    moves = []
    for state in range(len(table.lr_action)):
        # PLY accepts with the move 0, which here is an error; reducing by rule 0 is stored as -1.
        row = {symbol: move if move > 0 else move - 1 for symbol, move in table.lr_action[state].items()}
        row |= table.lr_goto[state]
        moves += [row.get(alias[symbol], 0) for symbol in symbols]
    reductions = [(0, 0, 0, "")]
    for head, body, action in rules:
        value_count = sum(not symbol.startswith('"') for symbol in body)
        reductions.append((symbols.index(head), len(body), value_count, action))
    # A string loads quickly even where Python keeps no bytecode.
    return "".join(chr(move + len(reductions)) for move in moves), len(symbols), tuple(reductions)
