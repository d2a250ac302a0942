// RUN: terrace-opt %s --split-input-file --verify-diagnostics

// expected-error @+1 {{has no body, so it must be declared 'private'}}
func.func @public_declaration()

// -----

// expected-error @+1 {{a function's body cannot be empty}}
func.func @empty() {}

// -----

// expected-error @+1 {{either every argument has a name or none has}}
func.func private @mixed(%a: i32, i32)

// -----

// expected-error @+1 {{either every argument has a name or none has}}
func.func private @mixed(i32, %a: i32)

// -----

// expected-error @+1 {{argument attribute 'plain' needs a dialect prefix}}
func.func private @f(i32 {plain})

// -----

// expected-error @+1 {{result attribute 'plain' needs a dialect prefix}}
func.func private @f() -> (i32 {plain})

// -----

// expected-error @+1 {{attribute 'sym_name' is given twice}}
func.func private @f() attributes {sym_name = "g"}

// -----

// expected-error @+1 {{has 2 dictionaries of argument attributes, but needs 1}}
func.func private @f(i32) attributes {arg_attrs = [{}, {}]}

// -----

// expected-error @+1 {{attribute 'arg_attrs' must be an array of dictionaries}}
func.func private @f(i32) attributes {arg_attrs = [1]}

// -----

// expected-error @+1 {{'function_type' must be a function type}}
"func.func"() <{sym_name = "f", function_type = i32}> ({}) : () -> ()

// -----

// expected-error @+1 {{entry block argument #0 is 'i64', but must be 'i32'}}
func.func @f(i32) {
^entry(%x: i64):
  return
}

// -----

// expected-error @+1 {{has 0 entry block arguments, but needs 1}}
func.func @f(i32) {
  return
}

// -----

func.func @f() -> i32 {
  // expected-error @+1 {{has 0 operands, but needs 1}}
  return
}

// -----

func.func @f(%x: i64) -> i32 {
  // expected-error @+1 {{operand #0 is 'i64', but must be 'i32'}}
  return %x : i64
}

// -----

// expected-error @+1 {{must be directly inside 'func.func'}}
func.return

// -----

func.func @f() {
  // expected-error @+1 {{'@missing' is not a function of this module}}
  call @missing() : () -> ()
  return
}

// -----

module @not_a_function {}
func.func @f() {
  // expected-error @+1 {{is not a function of this module}}
  call @not_a_function() : () -> ()
  return
}

// -----

func.func private @outer()
module {
  func.func @f() {
    // expected-error @+1 {{'@outer' is not a function of this module}}
    call @outer() : () -> ()
    return
  }
}

// -----

func.func @f() {
  // expected-error @+1 {{must be a symbol with no nested part}}
  call @a::@b() : () -> ()
  return
}

// -----

func.func @f(%x: i32) {
  // expected-error @+1 {{has 0 arguments, but needs 1}}
  call @f() : () -> ()
  return
}

// -----

func.func @f() {
  // expected-error @+1 {{has 1 results, but needs 0}}
  %r = call @f() : () -> i32
  return
}

// -----

func.func @f(%g: (i32) -> (), %x: f32) {
  // expected-error @+1 {{argument #0 is 'f32', but must be 'i32'}}
  "func.call_indirect"(%g, %x) : ((i32) -> (), f32) -> ()
  return
}

// -----

func.func @f(%g: i32) {
  // expected-error @+1 {{operand 'callee' must be a function}}
  "func.call_indirect"(%g) : (i32) -> ()
  return
}

// -----

func.func @f() {
  // expected-error @+1 {{must be '() -> ()' to match the function}}
  %g = constant @f : () -> i32
  return
}

// -----

func.func @f() {
  // expected-error @+1 {{'@g' is not a function of this module}}
  %g = constant @g : () -> ()
  return
}
