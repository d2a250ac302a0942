// Arrays of any rank. Each is its rank and a pointer to its descriptor.

!show = (i1, !quad.ptr) -> ()
!compare = (!quad.ptr, !quad.ptr) -> i1

quad.global "private" constant @runner.ranked size 8 align 1 = ["Memref "]
quad.global "private" constant @runner.unranked size 17 align 1 = ["Unranked Memref "]
quad.global "private" constant @runner.base_is size 13 align 1 = ["base@ = %#lx"]
quad.global "private" constant @runner.rank_is size 12 align 1 = [" rank = %ld"]
quad.global "private" constant @runner.offset_is size 14 align 1 = [" offset = %ld"]
quad.global "private" constant @runner.sizes_are size 10 align 1 = [" sizes = "]
quad.global "private" constant @runner.strides_are size 12 align 1 = [" strides = "]
quad.global "private" constant @runner.data_is size 10 align 1 = [" data = \n"]
quad.global "private" constant @runner.left size 2 align 1 = ["["]
quad.global "private" constant @runner.right size 2 align 1 = ["]"]
quad.global "private" constant @runner.space size 2 align 1 = [" "]
quad.global "private" constant @runner.unequal size 5 align 1 = [" != "]

// The aligned pointer, the offset, and the addresses of the sizes and of the strides.
func.func private @runner.fields(%rank: index, %array: !quad.ptr) -> (!quad.ptr, index, !quad.ptr, !quad.ptr) {
  %c1 = arith.constant 1 : index
  %aligned_field = quad.offset %array + %c1 * 8
  %offset_field = quad.offset %aligned_field + %c1 * 8
  %sizes = quad.offset %offset_field + %c1 * 8
  %strides = quad.offset %sizes + %rank * 8
  %aligned = quad.load %aligned_field : !quad.ptr
  %offset = quad.load %offset_field : index
  return %aligned, %offset, %sizes, %strides : !quad.ptr, index, !quad.ptr, !quad.ptr
}

func.func private @runner.entry(%list: !quad.ptr, %position: index) -> index {
  %address = quad.offset %list + %position * 8
  %entry = quad.load %address : index
  return %entry : index
}

func.func private @runner.element_count(%rank: index, %array: !quad.ptr) -> index {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %aligned, %offset, %sizes, %strides = call @runner.fields(%rank, %array) : (index, !quad.ptr) -> (!quad.ptr, index, !quad.ptr, !quad.ptr)
  %count = scf.for %dimension = %c0 to %rank step %c1 iter_args(%outer = %c1) -> index {
    %size = func.call @runner.entry(%sizes, %dimension) : (!quad.ptr, index) -> index
    %product = arith.muli %outer, %size : index
    scf.yield %product : index
  }
  return %count : index
}

// The address of the element that is number `%ordinal` in row-major order, and its offset.
func.func private @runner.element(%rank: index, %array: !quad.ptr, %bytes: index, %ordinal: index) -> (!quad.ptr, index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %aligned, %offset, %sizes, %strides = call @runner.fields(%rank, %array) : (index, !quad.ptr) -> (!quad.ptr, index, !quad.ptr, !quad.ptr)
  %last = arith.subi %rank, %c1 : index
  %place, %none = scf.for %done = %c0 to %rank step %c1 iter_args(%sum = %offset, %rest = %ordinal) -> (index, index) {
    %dimension = arith.subi %last, %done : index
    %size = func.call @runner.entry(%sizes, %dimension) : (!quad.ptr, index) -> index
    %stride = func.call @runner.entry(%strides, %dimension) : (!quad.ptr, index) -> index
    %subscript = arith.remui %rest, %size : index
    %outer = arith.divui %rest, %size : index
    %distance = arith.muli %subscript, %stride : index
    %next = arith.addi %sum, %distance : index
    scf.yield %next, %outer : index, index
  }
  %place_in_bytes = arith.muli %place, %bytes : index
  %address = quad.offset %aligned + %place_in_bytes
  return %address, %place : !quad.ptr, index
}

func.func private @runner.write_list(%to_stderr: i1, %label: !quad.ptr, %list: !quad.ptr, %length: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %left = quad.address @runner.left
  %right = quad.address @runner.right
  %comma = quad.address @runner.comma
  %signed = quad.address @runner.signed
  call @runner.write(%to_stderr, %label) : (i1, !quad.ptr) -> ()
  call @runner.write(%to_stderr, %left) : (i1, !quad.ptr) -> ()
  scf.for %position = %c0 to %length step %c1 {
    %is_later = arith.cmpi ne, %position, %c0 : index
    scf.if %is_later {
      func.call @runner.write(%to_stderr, %comma) : (i1, !quad.ptr) -> ()
    }
    %entry = func.call @runner.entry(%list, %position) : (!quad.ptr, index) -> index
    func.call @runner.write_index(%to_stderr, %signed, %entry) : (i1, !quad.ptr, index) -> ()
  }
  call @runner.write(%to_stderr, %right) : (i1, !quad.ptr) -> ()
  return
}

func.func private @runner.write_descriptor(%to_stderr: i1, %rank: index, %array: !quad.ptr) {
  %aligned, %offset, %sizes, %strides = call @runner.fields(%rank, %array) : (index, !quad.ptr) -> (!quad.ptr, index, !quad.ptr, !quad.ptr)
  %base = quad.to_int %aligned
  %base_is = quad.address @runner.base_is
  %rank_is = quad.address @runner.rank_is
  %offset_is = quad.address @runner.offset_is
  %sizes_are = quad.address @runner.sizes_are
  %strides_are = quad.address @runner.strides_are
  call @runner.write_index(%to_stderr, %base_is, %base) : (i1, !quad.ptr, index) -> ()
  call @runner.write_index(%to_stderr, %rank_is, %rank) : (i1, !quad.ptr, index) -> ()
  call @runner.write_index(%to_stderr, %offset_is, %offset) : (i1, !quad.ptr, index) -> ()
  call @runner.write_list(%to_stderr, %sizes_are, %sizes, %rank) : (i1, !quad.ptr, !quad.ptr, index) -> ()
  call @runner.write_list(%to_stderr, %strides_are, %strides, %rank) : (i1, !quad.ptr, !quad.ptr, index) -> ()
  return
}

func.func private @runner.print_shape(%title: !quad.ptr, %ending: !quad.ptr, %rank: index, %array: !quad.ptr) {
  %to_stderr = arith.constant false
  call @runner.print_string(%title) : (!quad.ptr) -> ()
  call @runner.write_descriptor(%to_stderr, %rank, %array) : (i1, index, !quad.ptr) -> ()
  call @runner.print_string(%ending) : (!quad.ptr) -> ()
  return
}

// What comes between two entries of a dimension: rows go on lines of their own, under the bracket.
func.func private @runner.print_separator(%depth: index, %rank: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %comma = quad.address @runner.comma
  %newline = quad.address @runner.newline
  %space = quad.address @runner.space
  call @runner.print_string(%comma) : (!quad.ptr) -> ()
  %holds_rows = arith.cmpi slt, %depth, %rank : index
  scf.if %holds_rows {
    func.call @runner.print_string(%newline) : (!quad.ptr) -> ()
  }
  scf.for %column = %c0 to %depth step %c1 {
    func.call @runner.print_string(%space) : (!quad.ptr) -> ()
  }
  return
}

// Prints slice number `%slice` of those that the dimensions before `%dimension` pick out.
func.func private @runner.print_slice(%show: !show, %bytes: index, %rank: index, %array: !quad.ptr, %dimension: index, %slice: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %is_element = arith.cmpi eq, %dimension, %rank : index
  scf.if %is_element {
    %to_stderr = arith.constant false
    %address, %place = func.call @runner.element(%rank, %array, %bytes, %slice) : (index, !quad.ptr, index, index) -> (!quad.ptr, index)
    func.call_indirect %show(%to_stderr, %address) : !show
  } else {
    %left = quad.address @runner.left
    %right = quad.address @runner.right
    %aligned, %offset, %sizes, %strides = func.call @runner.fields(%rank, %array) : (index, !quad.ptr) -> (!quad.ptr, index, !quad.ptr, !quad.ptr)
    %size = func.call @runner.entry(%sizes, %dimension) : (!quad.ptr, index) -> index
    %first = arith.muli %slice, %size : index
    %depth = arith.addi %dimension, %c1 : index
    func.call @runner.print_string(%left) : (!quad.ptr) -> ()
    scf.for %position = %c0 to %size step %c1 {
      %is_later = arith.cmpi ne, %position, %c0 : index
      scf.if %is_later {
        func.call @runner.print_separator(%depth, %rank) : (index, index) -> ()
      }
      %inner = arith.addi %first, %position : index
      func.call @runner.print_slice(%show, %bytes, %rank, %array, %depth, %inner) : (!show, index, index, !quad.ptr, index, index) -> ()
    }
    func.call @runner.print_string(%right) : (!quad.ptr) -> ()
  }
  return
}

func.func private @runner.print_array(%title: !quad.ptr, %show: !show, %bytes: index, %rank: index, %array: !quad.ptr) {
  %c0 = arith.constant 0 : index
  %data_is = quad.address @runner.data_is
  %left = quad.address @runner.left
  %right = quad.address @runner.right
  %newline = quad.address @runner.newline
  call @runner.print_shape(%title, %data_is, %rank, %array) : (!quad.ptr, !quad.ptr, index, !quad.ptr) -> ()
  %is_scalar = arith.cmpi eq, %rank, %c0 : index
  scf.if %is_scalar {
    func.call @runner.print_string(%left) : (!quad.ptr) -> ()
  }
  call @runner.print_slice(%show, %bytes, %rank, %array, %c0, %c0) : (!show, index, index, !quad.ptr, index, index) -> ()
  scf.if %is_scalar {
    func.call @runner.print_string(%right) : (!quad.ptr) -> ()
  }
  call @runner.print_string(%newline) : (!quad.ptr) -> ()
  return
}

// Whether two arrays agree in rank, offset, sizes and strides.
func.func private @runner.same_layout(%rank: index, %array: !quad.ptr, %other_rank: index, %other: !quad.ptr) -> i1 {
  %c1 = arith.constant 1 : index
  %c2 = arith.constant 2 : index
  %c3 = arith.constant 3 : index
  %same_rank = arith.cmpi eq, %rank, %other_rank : index
  %common = arith.minsi %rank, %other_rank : index
  %listed = arith.muli %common, %c2 : index
  %words = arith.addi %listed, %c3 : index
  // The offsets of arrays with no dimensions may differ.
  %has_dimensions = arith.cmpi sge, %common, %c1 : index
  %end = arith.select %has_dimensions, %words, %c2 : index
  %same = scf.for %word = %c2 to %end step %c1 iter_args(%so_far = %same_rank) -> i1 {
    %a = func.call @runner.entry(%array, %word) : (!quad.ptr, index) -> index
    %b = func.call @runner.entry(%other, %word) : (!quad.ptr, index) -> index
    %equal = arith.cmpi eq, %a, %b : index
    %next = arith.andi %so_far, %equal : i1
    scf.yield %next : i1
  }
  return %same : i1
}

func.func private @runner.report_mismatch(%show: !show, %actual: !quad.ptr, %expected: !quad.ptr, %place: index) {
  %to_stderr = arith.constant true
  %unequal = quad.address @runner.unequal
  %offset_is = quad.address @runner.offset_is
  %newline = quad.address @runner.newline
  call_indirect %show(%to_stderr, %actual) : !show
  call @runner.write(%to_stderr, %unequal) : (i1, !quad.ptr) -> ()
  call_indirect %show(%to_stderr, %expected) : !show
  call @runner.write_index(%to_stderr, %offset_is, %place) : (i1, !quad.ptr, index) -> ()
  call @runner.write(%to_stderr, %newline) : (i1, !quad.ptr) -> ()
  return
}

// The number of elements that differ, the first ten of which are reported; or -1 if the layouts do.
func.func private @runner.verify(%matches: !compare, %show: !show, %bytes: index, %rank: index, %actual: !quad.ptr, %expected_rank: index, %expected: !quad.ptr) -> i64 {
  %same_layout = call @runner.same_layout(%rank, %actual, %expected_rank, %expected) : (index, !quad.ptr, index, !quad.ptr) -> i1
  %result = scf.if %same_layout -> i64 {
    %c0 = arith.constant 0 : index
    %c1 = arith.constant 1 : index
    %none = arith.constant 0 : i64
    %most_reported = arith.constant 10 : i64
    %true = arith.constant true
    %count = func.call @runner.element_count(%rank, %actual) : (index, !quad.ptr) -> index
    %total = scf.for %ordinal = %c0 to %count step %c1 iter_args(%errors = %none) -> i64 {
      %a:2 = func.call @runner.element(%rank, %actual, %bytes, %ordinal) : (index, !quad.ptr, index, index) -> (!quad.ptr, index)
      %b:2 = func.call @runner.element(%rank, %expected, %bytes, %ordinal) : (index, !quad.ptr, index, index) -> (!quad.ptr, index)
      %right = func.call_indirect %matches(%a#0, %b#0) : !compare
      %wrong = arith.xori %right, %true : i1
      %is_early = arith.cmpi slt, %errors, %most_reported : i64
      %is_reported = arith.andi %wrong, %is_early : i1
      scf.if %is_reported {
        func.call @runner.report_mismatch(%show, %a#0, %b#0, %a#1) : (!show, !quad.ptr, !quad.ptr, index) -> ()
      }
      %more = arith.extui %wrong : i1 to i64
      %next = arith.addi %errors, %more : i64
      scf.yield %next : i64
    }
    scf.yield %total : i64
  } else {
    %to_stderr = arith.constant true
    %incomparable = arith.constant -1 : i64
    func.call @runner.write_descriptor(%to_stderr, %rank, %actual) : (i1, index, !quad.ptr) -> ()
    func.call @runner.write_descriptor(%to_stderr, %expected_rank, %expected) : (i1, index, !quad.ptr) -> ()
    scf.yield %incomparable : i64
  }
  return %result : i64
}

func.func private @runner.copy(%element_size: i64, %rank: index, %source: !quad.ptr, %target_rank: index, %target: !quad.ptr) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %bytes = arith.index_cast %element_size : i64 to index
  %count = call @runner.element_count(%rank, %source) : (index, !quad.ptr) -> index
  scf.for %ordinal = %c0 to %count step %c1 {
    %from:2 = func.call @runner.element(%rank, %source, %bytes, %ordinal) : (index, !quad.ptr, index, index) -> (!quad.ptr, index)
    %to:2 = func.call @runner.element(%target_rank, %target, %bytes, %ordinal) : (index, !quad.ptr, index, index) -> (!quad.ptr, index)
    quad.copy %from#0 to %to#0 size %bytes
  }
  return
}

// Exchanges two elements of at most eight bytes.
func.func private @runner.swap(%first: !quad.ptr, %second: !quad.ptr, %bytes: index) {
  %c8 = arith.constant 8 : index
  %saved = quad.slot %c8 align 8
  quad.copy %first to %saved size %bytes
  quad.copy %second to %first size %bytes
  quad.copy %saved to %second size %bytes
  return
}

// Exchanges an element with the one `%gap` before it if they are out of order, and says whether it did.
func.func private @runner.order_pair(%less: !compare, %bytes: index, %rank: index, %array: !quad.ptr, %position: index, %gap: index) -> i1 {
  %before = arith.subi %position, %gap : index
  %later:2 = call @runner.element(%rank, %array, %bytes, %position) : (index, !quad.ptr, index, index) -> (!quad.ptr, index)
  %earlier:2 = call @runner.element(%rank, %array, %bytes, %before) : (index, !quad.ptr, index, index) -> (!quad.ptr, index)
  %is_inverted = call_indirect %less(%later#0, %earlier#0) : !compare
  scf.if %is_inverted {
    func.call @runner.swap(%later#0, %earlier#0, %bytes) : (!quad.ptr, !quad.ptr, index) -> ()
  }
  return %is_inverted : i1
}

// Shell's sort of the first `%length` elements, with gaps that shrink by thirds down to one.
func.func private @runner.sort(%less: !compare, %bytes: index, %length: i64, %rank: index, %array: !quad.ptr) {
  %c1 = arith.constant 1 : index
  %c3 = arith.constant 3 : index
  %count = arith.index_cast %length : i64 to index
  scf.while (%previous = %count) : (index) -> index {
    %is_unsorted = arith.cmpi sgt, %previous, %c1 : index
    %padded = arith.addi %previous, %c1 : index
    %gap = arith.divui %padded, %c3 : index
    scf.condition(%is_unsorted) %gap : index
  } do {
  ^pass(%gap: index):
    scf.for %start = %gap to %count step %c1 {
      scf.while (%position = %start) : (index) -> index {
        %moved = func.call @runner.order_pair(%less, %bytes, %rank, %array, %position, %gap) : (!compare, index, index, !quad.ptr, index, index) -> i1
        %next = arith.subi %position, %gap : index
        %has_room = arith.cmpi sge, %next, %gap : index
        %goes_on = arith.andi %moved, %has_room : i1
        scf.condition(%goes_on) %next : index
      } do {
      ^again(%next: index):
        scf.yield %next : index
      }
    }
    scf.yield %gap : index
  }
  return
}
