"""The functions that rules are written with. A model file holds only those that it calls."""

from __future__ import annotations

import re

_GLOBALS = ("among", "regular")

# Each one calls only those above it.
_FUNCTIONS = {
    "takes": r"""
% Whether a row takes one of some options on a day. An unknown day takes none.
function var bool: takes(ROW: r, int: d, set of OPTION: options) =
  if d in DAY then roster[r, d] in options
  elseif d in PAST then history[r, d] in options
  else false endif;
""",
    "taken": r"""
% How many cells, of some rows on some days, hold one of some options.
function var int: taken(set of ROW: rows, set of DAY: days, set of OPTION: options)
  :: promise_total =
  let { array[int] of var OPTION: cells = [roster[r, d] | r in rows, d in days] } in
  if length(cells) <= 1 \/ options = {} then sum(cell in cells)(cell in options)
  else let { var 0..length(cells): n; constraint among(n, cells, options) } in n endif;
""",
    "weighed": r"""
% The sum of a weight for each option, such as its minutes, over some rows on some days.
function var int: weighed(set of ROW: rows, set of DAY: days, array[OPTION] of int: weight)
  :: promise_total =
  let { set of OPTION: options = {o | o in OPTION where weight[o] > 0} } in
  if forall(o in options)(weight[o] = max(weight)) then max(weight) * taken(rows, days, options)
  else let {
    var int: n = sum(r in rows, d in days)(weight[roster[r, d]]);
    % The same sum, reckoned from the number of days worked, is known sooner.
    constraint forall(usual in {min(o in options)(weight[o]), max(weight)} where days = DAY)(
      let { array[OPTION] of int: extra = [(o in options) * (weight[o] - usual) | o in OPTION] } in
      redundant_constraint(
        n = usual * taken(rows, days, options) + sum(r in rows, d in days)(extra[roster[r, d]])
      )
    );
  } in n endif;
""",
    "total": r"""
% A sum with a variable of its own, whose bounds the solver can tighten.
function var int: total(array[int] of var int: xs) :: promise_total =
  let { var lb(sum(xs))..ub(sum(xs)): n; constraint n = sum(xs) } in n;
""",
    "squared": r"""
% A small square is split into the number and the rest, so that the solver sees it is no less.
function var int: squared(var int: x) :: promise_total =
  if lb(x) >= 0 /\ ub(x) <= 50 then x + [v * v - v | v in 0..ub(x)][x + 1] else x * x endif;
""",
    "rounded_down": r"""
% Division that rounds down, where `div` rounds towards zero.
function var int: rounded_down(var int: x, int: divisor) =
  let { int: lift = (max(0, -lb(x)) + divisor - 1) div divisor } in
  (x + lift * divisor) div divisor - lift;
""",
    "known": r"""
test known(ROW: r, int: d) = if d in PAST then history[r, d] != UNKNOWN else d in DAY endif;
""",
    "throughout": r"""
function var bool: throughout(ROW: r, set of int: days, set of OPTION: options) =
  forall(d in days)(takes(r, d, options));
""",
    "runs_between": r"""
% Every run of the options is `least` to `most` days long. A short run that touches an unknown day
% is excused, unless `strict`. The automaton knows a run's length so far, and whether it is excused.
predicate runs_between(ROW: r, set of OPTION: options, int: least, int: most, bool: strict) =
  let {
    int: longest = n_past + n_days;
    int: top = min(max([1, least, if most < longest then most else 1 endif]), longest);
    array[0..1, 0..top] of int: state = array2d(0..1, 0..top, [s | s in 1..2 * (top + 1)]);
    int: before = max([-n_past] ++ [d | d in PAST where not (history[r, d] in options)]);
  } in regular(
    [roster[r, d] | d in DAY], 2 * (top + 1), n_options,
    array2d(1..2 * (top + 1), OPTION, [
      if o in options then
        if so_far >= most then 0 else state[excused, min(so_far + 1, top)] endif
      elseif so_far in 1..least - 1 /\ excused = 0 then 0
      else state[0, 0] endif
      | excused in 0..1, so_far in 0..top, o in OPTION
    ]),
    state[not (strict \/ known(r, before)), min(-before, top)],
    if strict then {state[0, n] | n in 0..top where n = 0 \/ n >= least} else 1..2 * (top + 1) endif
  );
""",
    "runs_at_most": r"""
% No run of the options is longer than `most` days on a day of the period.
predicate runs_at_most(ROW: r, set of OPTION: options, int: most) =
  forall(d in DAY)(exists(e in d - max(most, 0)..d)(not takes(r, e, options)));
""",
    "runs_at_least": r"""
% A run of the options that starts goes on for `least` days. One that touches an unknown day is
% excused, unless `strict`, and so is one that ended before the eve of the period.
predicate runs_at_least(ROW: r, set of OPTION: options, int: least, bool: strict) =
  forall(first in max(2 - least, 1 - n_past)..n_days where strict \/ known(r, first - 1))(
    forall(d in max(first + 1, 1)..min(first + least - 1, n_days + strict))(
      takes(r, first - 1, options) \/ takes(r, d, options) \/
      exists(e in first..max(first, 0))(not takes(r, e, options))
    )
  );
""",
    "short_runs": r"""
% The days by which each run is shorter than `least`, to a power, added up. A run that touches an
% unknown day is excused, unless `strict`.
function var int: short_runs(ROW: r, set of OPTION: options, int: least, bool: strict, int: power) =
  sum(last in 0..n_days, first in max(last - least + 2, 1 - n_past)..last
      where strict \/ (known(r, first - 1) /\ last < n_days))(
    pow(least - (last - first + 1), power) * (
      throughout(r, first..last, options) /\
      not takes(r, first - 1, options) /\ not takes(r, last + 1, options)
    )
  );
""",
    "long_runs": r"""
% The days of the period by which each run is longer than `most`, to a power, added up.
function var int: long_runs(ROW: r, set of OPTION: options, int: most, int: power) =
  if most >= 0 /\ power = 1 then
    sum(d in DAY)(throughout(r, d - most..d, options))
  elseif most >= 0 /\ power = 0 then
    sum(d in DAY)(throughout(r, d - most..d, options) /\
                  (d = 1 \/ not takes(r, d - most - 1, options)))
  else % A run that is over by at least so many days pays for the step up to that number.
    sum(last in DAY, over in 1..min(last, last + n_past - most))(
      (pow(over, power) - if over = 1 then 0 else pow(over - 1, power) endif) *
      (throughout(r, last + 1 - max(most + over, 1)..last, options) /\
       not takes(r, last + 1, options))
    )
  endif;
""",
    "matches": r"""
% Whether a row takes an option from each step on successive days, up to the day `last`.
function var bool: matches(ROW: r, array[int] of set of OPTION: steps, int: last) =
  forall(k in index_set(steps))(takes(r, last - length(steps) + k, steps[k]));
""",
    "never": r"""
predicate never(ROW: r, array[int] of set of OPTION: steps, set of DAY: ends) =
  forall(last in ends)(
    exists(k in index_set(steps))(not takes(r, last - length(steps) + k, steps[k]))
  );
""",
}


def needed_by(model: str) -> tuple[list[str], list[str]]:
    """Give the include items, and the functions, that some model text calls."""
    called, functions = _calls(model), []
    for name, source in reversed(_FUNCTIONS.items()):
        if name in called:
            called |= _calls(source)
            functions.append(source.rstrip())
    # Debian's Gecode cannot load globals.mzn, so each global is included by its name.
    return [f'include "{name}.mzn";' for name in _GLOBALS if name in called], functions[::-1]


def _calls(model: str) -> set[str]:
    return set(re.findall(r"(\w+)\(", re.sub("%.*", "", model)))
