// RUN: terrace-opt %s --split-input-file --verify-diagnostics --allow-unregistered-dialect

// expected-error @+1 {{use of undeclared value '%nowhere'}}
"a.use"(%nowhere) : (i32) -> ()

// -----

%x = "a.def"() : () -> i32
// expected-error @+1 {{redefinition of value '%x'}}
%x = "a.def"() : () -> i32

// -----

%x = "a.def"() : () -> i32
// expected-error @+1 {{'%x' is used as 'i64', but is 'i32'}}
"a.use"(%x) : (i64) -> ()

// -----

// expected-error @+1 {{'%later' is used as 'i64', but is 'i32'}}
"a.use"(%later) : (i64) -> ()
%later = "a.def"() : () -> i32

// -----

%x:2 = "a.def"() : () -> (i32, i32)
// expected-error @+1 {{'%x#2' is out of range}}
"a.use"(%x#2) : (i32) -> ()

// -----

// expected-error @+1 {{has 1 results, but 2 are named}}
%x, %y = "a.def"() : () -> i32

// -----

// expected-error @+1 {{expected a number of results, at least 1}}
%x:0 = "a.def"() : () -> ()

// -----

%x = "a.def"() : () -> i32
// expected-error @+1 {{expected a result number}}
"a.use"(%x#first) : (i32) -> ()

// -----

%x = "a.def"() : () -> i32
// expected-error @+1 {{has 1 operands but 0 types}}
"a.use"(%x) : () -> ()

// -----

// expected-error @+1 {{expected a function type}}
"a.op"() : i32

// -----

// expected-error @+1 {{name cannot be empty}}
""() : () -> ()

// -----

// expected-error @+1 {{unknown operation 'func.cal'; did you mean 'func.call'?}}
"func.cal"() : () -> ()

// -----

// expected-error @+1 {{did you mean 'func.return'?}}
func.retrun

// -----

// expected-error @+1 {{did you mean 'func.return'?}}
return

// -----

// expected-error @+1 {{print it in generic form}}
%t = tensor.empty() : tensor<4xf32>

// -----

// expected-error @+1 {{properties must be a dictionary}}
"func.call"() <1> : () -> ()

// -----

"a.scope"() ({
  %inner = "a.def"() : () -> i32
}) : () -> ()
// expected-error @+1 {{use of undeclared value '%inner'}}
"a.use"(%inner) : (i32) -> ()

// -----

%outer = "a.def"() : () -> i32
func.func @f() {
  // expected-error @+1 {{'%outer' is defined outside this 'func.func', which is isolated}}
  "a.use"(%outer) : (i32) -> ()
  return
}

// -----

func.func @f() {
  // expected-error @+1 {{this block is not defined in this region}}
  "a.jump"()[^nowhere] : () -> ()
}

// -----

func.func @f() {
  return
^twice:
  return
// expected-error @+1 {{redefinition of block '^twice'}}
^twice:
  return
}

// -----

func.func @f(%x: i32) {
// expected-error @+1 {{the entry block cannot have a label}}
^entry:
  return
}

// -----

func.func @f() {
^entry:
  // expected-error @+1 {{branches to the entry block}}
  "a.jump"()[^entry] : () -> ()
}

// -----

func.func @f() {
  // expected-error @+1 {{has successors, so it must be the last}}
  "a.jump"()[^next] : () -> ()
  return
^next:
  return
}

// -----

func.func @f() {
  // expected-error @+1 {{must be the last operation in its block}}
  return
  "a.op"() : () -> ()
}

// -----

func.func @f() {
  // expected-error @+1 {{ends a block but is not a terminator}}
  call @f() : () -> ()
}

// -----

// expected-error @+1 {{has an empty block}}
func.func @f() {
  return
^empty:
}

// -----

func.func @f() {
  // expected-error @+1 {{operand #0 does not dominate this use}}
  "a.use"(%x) : (i32) -> ()
  %x = "a.def"() : () -> i32
  return
}

// -----

func.func @f() {
  "a.jump"()[^left, ^join] : () -> ()
^left:
  %x = "a.def"() : () -> i32
  "a.jump"()[^join] : () -> ()
^join:
  "a.scope"() ({
    // expected-error @+1 {{operand #0 does not dominate this use}}
    "a.use"(%x) : (i32) -> ()
  }) : () -> ()
  return
}

// -----

func.func @f() {
  %x = "a.scope"() ({
    // expected-error @+1 {{operand #0 does not dominate this use}}
    "a.use"(%x) : (i32) -> ()
  }) : () -> i32
  return
}

// -----

// expected-error @+1 {{operand #0 does not dominate this use}}
"a.use"(%inner) : (i32) -> ()
"a.scope"() ({
  %inner = "a.def"() : () -> i32
}) : () -> ()

// -----

func.func private @twice()
// expected-error @+1 {{redefinition of symbol 'twice'}}
func.func private @twice()

// -----

func.func @outer() {
  // expected-error @+1 {{must be directly inside a symbol table}}
  func.func private @inner()
  return
}

// -----

// expected-error @+1 {{visibility must be public, private or nested}}
module @m attributes {sym_visibility = "secret"} {}

// -----

// expected-error @+1 {{requires attribute 'callee'}}
"func.call"() : () -> ()

// -----

func.func @f(%c: i1) {
  // expected-error @+1 {{needs 3 entries}}
  "cf.cond_br"(%c)[^a, ^a] <{operandSegmentSizes = array<i32: 1, 0>}> : (i1) -> ()
^a:
  return
}

// -----

func.func @f(%c: i1) {
  // expected-error @+1 {{cannot have -1 operands}}
  "cf.cond_br"(%c)[^a, ^a] <{operandSegmentSizes = array<i32: 1, -1, 1>}> : (i1) -> ()
^a:
  return
}

// -----

func.func @f(%c: i1) {
  // expected-error @+1 {{adds up to 2}}
  "cf.cond_br"(%c)[^a, ^a] <{operandSegmentSizes = array<i32: 1, 0, 1>}> : (i1) -> ()
^a:
  return
}

// -----

func.func @f() {
  // expected-error @+1 {{expected '}' to close a region}}
  "a.op"() : () -> ()
