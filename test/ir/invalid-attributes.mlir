// RUN: terrace-opt %s --allow-unregistered-dialect --split-input-file --verify-diagnostics

// expected-error @+1 {{expected an attribute}}
#bad = [1, ]

// -----

// expected-error @+1 {{expected a number}}
#bad = -x

// -----

// expected-error @+1 {{the integer is out of range for 'i8'}}
#bad = 256 : i8

// -----

// expected-error @+1 {{the integer is out of range for 'si8'}}
#bad = 128 : si8

// -----

// expected-error @+1 {{the integer is out of range for 'i8'}}
#bad = -129 : i8

// -----

// expected-error @+1 {{the integer is out of range for 'i129'}}
#bad = 0x200000000000000000000000000000000 : i129

// -----

// expected-error @+1 {{a value of type 'ui8' cannot be negative}}
#bad = -1 : ui8

// -----

// expected-error @+1 {{an integer has no negative zero}}
#bad = -0

// -----

// expected-error @+1 {{a value of type 'i32' cannot have a decimal point}}
#bad = 1.5 : i32

// -----

// expected-error @+1 {{a floating-point value needs a decimal point}}
#bad = 1 : f32

// -----

// expected-error @+1 {{the bits of a floating-point value cannot take a minus sign}}
#bad = -0x1 : f32

// -----

// expected-error @+1 {{there are more bits here than the floating-point type has}}
#bad = 0x10000 : f16

// -----

// expected-error @+1 {{a number cannot have type 'none'}}
#bad = 1 : none

// -----

// expected-error @+1 {{the string is not closed on its line}}
#bad = "open

// -----

// expected-error @+1 {{unknown escape}}
#bad = "\q"

// -----

// expected-error @+1 {{expected a letter, '_' or a string after '@'}}
#bad = @1

// -----

// expected-error @+1 {{expected a symbol name}}
#bad = @a::b

// -----

// expected-error @+1 {{a name must be valid UTF-8}}
#bad = @"\FF"

// -----

// expected-error @+1 {{expected the name of an attribute}}
#bad = {1 = 1}

// -----

// expected-error @+1 {{the name of an attribute cannot be empty}}
#bad = {"" = 1}

// -----

// expected-error @+1 {{the attribute 'a' is given twice}}
#bad = {a, "a"}

// -----

// expected-error @+1 {{the attribute 'q' is given twice}}
#bad = {a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, q}

// -----

// expected-error @+1 {{expected an integer or '?'}}
#bad = strided<[x]>

// -----

// expected-error @+1 {{expected an integer}}
#bad = strided<[1.0]>

// -----

// expected-error @+1 {{the integer does not fit in 64 bits}}
#bad = strided<[9223372036854775808]>

// -----

// expected-error @+1 {{a stride or offset must be greater than -2^63}}
#bad = strided<[-9223372036854775808]>

// -----

// expected-error @+1 {{'distinct[7]' held another attribute earlier}}
#bad = [distinct[7]<1>, distinct[7]<2>]

// -----

// expected-error @+1 {{an array holds integers or floats, not 'none'}}
#bad = array<none>

// -----

// expected-error @+1 {{the elements of an array must be single bits or whole bytes}}
#bad = array<i7: 1>

// -----

// expected-error @+1 {{an array of 'i1' cannot hold numbers}}
#bad = array<i1: 1>

// -----

// expected-error @+1 {{expected a number of type 'i8'}}
#bad = array<i8: true>

// -----

// expected-error @+1 {{expected an element}}
#bad = dense<x> : tensor<i8>

// -----

// expected-error @+1 {{elements need a type of static shape}}
#bad = dense<1> : tensor<?xi8>

// -----

// expected-error @+1 {{no elements are given for 'tensor<1xi8>'}}
#bad = dense<> : tensor<1xi8>

// -----

// expected-error @+1 {{the elements have shape [1], but their type has shape [2]}}
#bad = dense<[1]> : tensor<2xi8>

// -----

// expected-error @+1 {{this differs in shape from what comes before it}}
#bad = dense<[[1, 2], [3]]> : tensor<2x2xi8>

// -----

// expected-error @+1 {{is written '(real, imaginary)'}}
#bad = dense<[1, 2]> : tensor<2xcomplex<i8>>

// -----

// expected-error @+1 {{an element of type 'i8' is not a pair}}
#bad = dense<(1, 2)> : tensor<2xi8>

// -----

// expected-error @+1 {{an element of type '!far.text' must be a string}}
#bad = dense<1> : tensor<2x!far.text>

// -----

// expected-error @+1 {{expected '0x' and pairs of hexadecimal digits}}
#bad = dense<"0x010"> : tensor<2xi8>

// -----

// expected-error @+1 {{3 bytes are neither one element nor all those of 'tensor<2xi16>'}}
#bad = dense<"0x010203"> : tensor<2xi16>

// -----

// expected-error @+1 {{the indices of sparse elements must be integers}}
#bad = sparse<"0x00", 1> : tensor<2xi8>

// -----

// expected-error @+1 {{expected a list of indices of 2 subscripts each}}
#bad = sparse<[0, 1], [1, 2]> : tensor<2x2xi8>

// -----

// expected-error @+1 {{expected a list of 2 values, one for each index}}
#bad = sparse<[[0], [1]], [1, 2, 3]> : tensor<2xi8>

// -----

// expected-error @+1 {{the index of value 1 is outside 'tensor<2x2xi8>'}}
#bad = sparse<[[0, 0], [0, -1]], [1, 2]> : tensor<2x2xi8>

// -----

// expected-error @+1 {{a resource needs a shaped type, not 'i8'}}
#bad = dense_resource<a> : i8

// -----

// expected-error @+1 {{expected a location}}
#bad = loc(1)

// -----

// expected-error @+1 {{expected a line number}}
#bad = loc("f":-1)

// -----

// expected-error @+1 {{a column number must be an integer of at most 32 bits}}
#bad = loc("f":1:4294967296)

// -----

// expected-error @+1 {{expected 'at'}}
#bad = loc(callsite("a" "b"))

// -----

#one = 1
// expected-error @+1 {{this attribute is not a location}}
#bad = loc(#one)
