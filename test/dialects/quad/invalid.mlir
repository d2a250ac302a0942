// RUN: terrace-opt %s --split-input-file --verify-diagnostics

// expected-error @+1 {{a power of two}}
quad.global @g size 8 align 3

// -----
// expected-error @+1 {{not negative}}
quad.global @g size -8 align 8

// -----
// expected-error @+1 {{has 8 bytes, but its initial data takes 9}}
quad.global @g size 8 align 8 = [dense<0> : tensor<2xi32>, "x"]

// -----
// expected-error @+1 {{has 8 bytes, but its initial data takes 18446744073709551615}}
quad.global @g size 8 align 8 = [dense<0> : tensor<4611686018427387904xi64>]

// -----
// expected-error @+1 {{initial entry #1 must be a number}}
quad.global @g size 8 align 8 = [1 : i8, unit]

// -----
// expected-error @+1 {{is external, so it cannot have initial data}}
quad.global external @g size 8 align 8 = []

// -----
// expected-error @+1 {{'@missing' is not a quad.global or a function}}
quad.global @g size 8 align 8 = [@missing]

// -----
func.func @f() {
  // expected-error @+1 {{'@missing' is not a quad.global or a function}}
  %p = quad.address @missing
  return
}

// -----
func.func @f(%p: !quad.ptr) {
  // expected-error @+1 {{a fixed 1-D vector}}
  %v = quad.load %p : vector<2x2xf32>
  return
}

// -----
func.func @f(%p: !quad.ptr) {
  // expected-error @+1 {{an array of one or more strings}}
  %v = "quad.load"(%p) <{storage = []}> : (!quad.ptr) -> i8
  return
}

// -----
func.func @f(%p: !quad.ptr, %mask: vector<2xi1>, %v: vector<4xf32>) {
  // expected-error @+1 {{vector<4xi1>}}
  "quad.masked_store"(%v, %p, %mask) : (vector<4xf32>, !quad.ptr, vector<2xi1>) -> ()
  return
}

// -----
func.func @f(%p: !quad.ptr) {
  // expected-error @+1 {{has locality 4, but the greatest is 3}}
  quad.prefetch %p locality 4
  return
}

// -----
func.func @f(%p: !quad.ptr, %x: f32) {
  // expected-error @+1 {{needs an integer or an index, not 'f32'}}
  %old = quad.atomic addi %x, %p : f32
  return
}

// -----
func.func @f(%p: !quad.ptr, %x: i32) {
  // expected-error @+1 {{needs a float, not 'i32'}}
  %old = quad.atomic maxnumf %x, %p : i32
  return
}

// -----
func.func @f(%p: !quad.ptr) {
  // expected-error @+1 {{one of: eq ne lt le gt ge}}
  %is = quad.cmp slt %p, %p
  return
}

// -----
func.func @f(%p: !quad.ptr) {
  // expected-error @+1 {{passes 1 arguments, but the callee has 2 fixed ones}}
  quad.call %p(%p) variadic 2 : (!quad.ptr) -> ()
  return
}

// -----
func.func @f() -> !quad.reg<i32> {
  %r = quad.register : !quad.reg<i32>
  // expected-error @+1 {{can only be got and set}}
  return %r : !quad.reg<i32>
}

// -----
func.func @f(%r: !quad.reg<i32>) {
  // expected-error @+1 {{comes straight from 'quad.register'}}
  %x = quad.get %r : i32
  return
}

// -----
func.func @f(%r: !quad.reg<i32>, %x: i32) {
  // expected-error @+1 {{comes straight from 'quad.register'}}
  quad.set %r = %x : i32
  return
}
