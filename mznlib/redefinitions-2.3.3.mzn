predicate float_set_in(var float: x, set of float: s) = float_dom(x, set_to_ranges(s));

% Newer versions post a domain with an infinite end through this.
predicate mzn_set_in_internal(var float: x, set of float: s) = float_dom(x, set_to_ranges(s));
