// Random numbers from the 32-bit Mersenne Twister, drawn in the order of GNU's C++ library so that a
// seed gives what it does under mlir-runner. A generator is 624 words and then the position among them.

func.func private @runner.seed(%seed: i64) -> !quad.ptr {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %words = arith.constant 624 : index
  %size = arith.constant 2504 : index
  %c30 = arith.constant 30 : i32
  %multiplier = arith.constant 1812433253 : i32
  %generator = quad.alloc %size align 8
  %first = arith.trunci %seed : i64 to i32
  scf.for %position = %c0 to %words step %c1 iter_args(%word = %first) -> i32 {
    %address = quad.offset %generator + %position * 4
    quad.store %word, %address : i32
    %following = arith.addi %position, %c1 : index
    %number = arith.index_cast %following : index to i32
    %top = arith.shrui %word, %c30 : i32
    %folded = arith.xori %word, %top : i32
    %product = arith.muli %folded, %multiplier : i32
    %next = arith.addi %product, %number : i32
    scf.yield %next : i32
  }
  %cursor = quad.offset %generator + %words * 4
  quad.store %c0, %cursor : index
  return %generator : !quad.ptr
}

func.func private @runner.word_after(%generator: !quad.ptr, %position: index, %distance: index) -> i32 {
  %words = arith.constant 624 : index
  %sum = arith.addi %position, %distance : index
  %wrapped = arith.remui %sum, %words : index
  %address = quad.offset %generator + %wrapped * 4
  %word = quad.load %address : i32
  return %word : i32
}

// Renews the next word of the state, and gives it.
func.func private @runner.twist(%generator: !quad.ptr) -> i32 {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %middle = arith.constant 397 : index
  %words = arith.constant 624 : index
  %one = arith.constant 1 : i32
  %top_bit = arith.constant 0x80000000 : i32
  %other_bits = arith.constant 0x7FFFFFFF : i32
  %matrix = arith.constant 0x9908B0DF : i32
  %cursor = quad.offset %generator + %words * 4
  %position = quad.load %cursor : index
  %this = call @runner.word_after(%generator, %position, %c0) : (!quad.ptr, index, index) -> i32
  %next = call @runner.word_after(%generator, %position, %c1) : (!quad.ptr, index, index) -> i32
  %far = call @runner.word_after(%generator, %position, %middle) : (!quad.ptr, index, index) -> i32
  %upper = arith.andi %this, %top_bit : i32
  %lower = arith.andi %next, %other_bits : i32
  %joined = arith.ori %upper, %lower : i32
  %halved = arith.shrui %joined, %one : i32
  %odd = arith.andi %joined, %one : i32
  %correction = arith.muli %odd, %matrix : i32
  %twisted = arith.xori %halved, %correction : i32
  %word = arith.xori %far, %twisted : i32
  %address = quad.offset %generator + %position * 4
  quad.store %word, %address : i32
  %following = arith.addi %position, %c1 : index
  %wrapped = arith.remui %following, %words : index
  quad.store %wrapped, %cursor : index
  return %word : i32
}

func.func private @runner.random_word(%generator: !quad.ptr) -> i64 {
  %c7 = arith.constant 7 : i32
  %c11 = arith.constant 11 : i32
  %c15 = arith.constant 15 : i32
  %c18 = arith.constant 18 : i32
  %first_mask = arith.constant 0x9D2C5680 : i32
  %second_mask = arith.constant 0xEFC60000 : i32
  %a = call @runner.twist(%generator) : (!quad.ptr) -> i32
  %a_shifted = arith.shrui %a, %c11 : i32
  %b = arith.xori %a, %a_shifted : i32
  %b_shifted = arith.shli %b, %c7 : i32
  %b_masked = arith.andi %b_shifted, %first_mask : i32
  %c = arith.xori %b, %b_masked : i32
  %c_shifted = arith.shli %c, %c15 : i32
  %c_masked = arith.andi %c_shifted, %second_mask : i32
  %d = arith.xori %c, %c_masked : i32
  %d_shifted = arith.shrui %d, %c18 : i32
  %tempered = arith.xori %d, %d_shifted : i32
  %word = arith.extui %tempered : i32 to i64
  return %word : i64
}

// A number from zero to `%greatest`, each as likely as any other.
func.func private @runner.random(%generator: !quad.ptr, %greatest: i64) -> i64 {
  %one = arith.constant 1 : i64
  %c32 = arith.constant 32 : i64
  %span = arith.constant 0x100000000 : i64
  %fits_a_word = arith.cmpi ult, %greatest, %span : i64
  %number = scf.while : () -> i64 {
    %candidate, %is_biased = scf.if %fits_a_word -> (i64, i1) {
      // Lemire's method: scale a word, and reject the few that would favour some results.
      %count = arith.addi %greatest, %one : i64
      %word = func.call @runner.random_word(%generator) : (!quad.ptr) -> i64
      %product = arith.muli %word, %count : i64
      %fraction = arith.remui %product, %span : i64
      %surplus = arith.remui %span, %count : i64
      %scaled = arith.shrui %product, %c32 : i64
      %is_surplus = arith.cmpi ult, %fraction, %surplus : i64
      scf.yield %scaled, %is_surplus : i64, i1
    } else {
      %greatest_high = arith.shrui %greatest, %c32 : i64
      %high = func.call @runner.random(%generator, %greatest_high) : (!quad.ptr, i64) -> i64
      %low = func.call @runner.random_word(%generator) : (!quad.ptr) -> i64
      %shifted = arith.shli %high, %c32 : i64
      %joined = arith.ori %shifted, %low : i64
      %is_too_great = arith.cmpi ugt, %joined, %greatest : i64
      scf.yield %joined, %is_too_great : i64, i1
    }
    scf.condition(%is_biased) %candidate : i64
  } do {
  ^again(%rejected: i64):
    scf.yield
  }
  return %number : i64
}

// Extends a permutation of the numbers below `%new` by putting that one at `%position`.
func.func private @runner.insert_at(%numbers: !quad.ptr, %new: i64, %position: i64) {
  %c8 = arith.constant 8 : index
  %end = arith.index_cast %new : i64 to index
  %chosen = arith.index_cast %position : i64 to index
  %last = quad.offset %numbers + %end * 8
  %other = quad.offset %numbers + %chosen * 8
  quad.store %new, %last : i64
  call @runner.swap(%last, %other, %c8) : (!quad.ptr, !quad.ptr, index) -> ()
  return
}

// Fills a dense array with a random permutation of its indices.
func.func private @runner.shuffle(%rank: index, %array: !quad.ptr, %generator: !quad.ptr) {
  %zero = arith.constant 0 : i64
  %one = arith.constant 1 : i64
  %two = arith.constant 2 : i64
  %pairing_limit = arith.constant 65536 : i64
  %aligned, %offset, %sizes, %strides = call @runner.fields(%rank, %array) : (index, !quad.ptr) -> (!quad.ptr, index, !quad.ptr, !quad.ptr)
  %numbers = quad.offset %aligned + %offset * 8
  %length = call @runner.element_count(%rank, %array) : (index, !quad.ptr) -> index
  %count = arith.index_cast %length : index to i64
  %is_filled = arith.cmpi sgt, %count, %zero : i64
  scf.if %is_filled {
    quad.store %zero, %numbers : i64
  }
  // A short array takes two positions from each draw, once an even number of them is left.
  %is_short = arith.cmpi slt, %count, %pairing_limit : i64
  %odd = arith.andi %count, %one : i64
  %first_of_pairs = arith.subi %two, %odd : i64
  %bounded = arith.minsi %first_of_pairs, %count : i64
  %singles_end = arith.select %is_short, %bounded, %count : i64
  scf.for %new = %one to %singles_end step %one : i64 {
    %position = func.call @runner.random(%generator, %new) : (!quad.ptr, i64) -> i64
    func.call @runner.insert_at(%numbers, %new, %position) : (!quad.ptr, i64, i64) -> ()
  }
  scf.for %first = %singles_end to %count step %two : i64 {
    %second = arith.addi %first, %one : i64
    %choices = arith.addi %first, %two : i64
    %pairs = arith.muli %second, %choices : i64
    %greatest = arith.subi %pairs, %one : i64
    %pair = func.call @runner.random(%generator, %greatest) : (!quad.ptr, i64) -> i64
    %first_position = arith.divui %pair, %choices : i64
    %second_position = arith.remui %pair, %choices : i64
    func.call @runner.insert_at(%numbers, %first, %first_position) : (!quad.ptr, i64, i64) -> ()
    func.call @runner.insert_at(%numbers, %second, %second_position) : (!quad.ptr, i64, i64) -> ()
  }
  return
}
