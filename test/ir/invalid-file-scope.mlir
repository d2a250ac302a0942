// RUN: terrace-opt %s --allow-unregistered-dialect --split-input-file --verify-diagnostics

// expected-error @+1 {{the name of an alias cannot have a '.'}}
#a.b = 1

// -----

// expected-note @+1 {{the first definition}}
!t = i1
// expected-error @+1 {{the alias '!t' is defined twice}}
!t = i1

// -----

// expected-error @+1 {{the alias '#bad' is not defined before this use}}
#bad = [#bad]

// -----

// expected-error @+1 {{the alias '#nowhere' is never defined}}
"t.op"() : () -> () loc(#nowhere)

// -----

#one = 1
// expected-error @+1 {{the alias '#one' is not a location}}
"t.op"() : () -> () loc(#one)

// -----

// expected-error @+1 {{expected 'dialect_resources' or 'external_resources'}}
{-# other: {} #-}

// -----

// expected-error @+1 {{only 'builtin' has resources, not 'far'}}
{-# dialect_resources: {far: {}} #-}

// -----

// expected-error @+1 {{expected '0x' and pairs of hexadecimal digits}}
{-# dialect_resources: {builtin: {a: "text"}} #-}

// -----

// expected-error @+1 {{a resource must start with four bytes}}
{-# dialect_resources: {builtin: {a: "0x01"}} #-}

// -----

// expected-error @+1 {{the alignment of a resource must be a power of two}}
{-# dialect_resources: {builtin: {a: "0x03000000"}} #-}

// -----

// expected-error @+1 {{expected a string}}
{-# external_resources: {tool: {a: 1}} #-}

// -----

#x0 = "some text"
#x1 = [#x0, #x0, #x0, #x0, #x0, #x0, #x0, #x0, #x0, #x0, #x0, #x0, #x0, #x0, #x0, #x0]
#x2 = [#x1, #x1, #x1, #x1, #x1, #x1, #x1, #x1, #x1, #x1, #x1, #x1, #x1, #x1, #x1, #x1]
#x3 = [#x2, #x2, #x2, #x2, #x2, #x2, #x2, #x2, #x2, #x2, #x2, #x2, #x2, #x2, #x2, #x2]
#x4 = [#x3, #x3, #x3, #x3, #x3, #x3, #x3, #x3, #x3, #x3, #x3, #x3, #x3, #x3, #x3, #x3]
#x5 = [#x4, #x4, #x4, #x4, #x4, #x4, #x4, #x4, #x4, #x4, #x4, #x4, #x4, #x4, #x4, #x4]
// expected-error @+1 {{the aliases stand for more text than the limit}}
#bad = [#x5, #x5]

// -----

module {
  // expected-error @+1 {{the alias '#later' is not defined before this use}}
  "t.op"() {a = #later} : () -> ()
}
#later = 1

// -----

// expected-error @+1 {{the alias '#later' is not a location}}
"t.op"() : () -> () loc(#later)
#later = 1
