// RUN: terrace-opt %s --split-input-file --verify-diagnostics

// expected-error @+1 {{attribute 'plain' needs a dialect prefix}}
module attributes {plain} {}

// -----

// expected-error @+1 {{allows no arguments on its regions}}
module {
^entry(%x: i32):
}

// -----

// expected-error @+1 {{region 'body' must have exactly one block}}
module {
^first:
^second:
}

// -----

// expected-error @+1 {{takes 1 regions, but has 0}}
"builtin.module"() : () -> ()

// -----

// expected-error @+1 {{takes 0 results, but has 1}}
%r = "builtin.module"() ({^entry:}) : () -> i32

// -----

// expected-error @+1 {{needs at least one result}}
"builtin.unrealized_conversion_cast"() : () -> ()
