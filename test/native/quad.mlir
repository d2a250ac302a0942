// RUN: %check-run %s --match-full-lines

quad.global "private" constant @table size 32 align 8 = [dense<[10, 20]> : tensor<2xi32>, @count, @negate]
quad.global @count size 8 align 8 = [7 : i16]

func.func private @negate(%x: i32) -> i32 {
  %zero = arith.constant 0 : i32
  %negated = arith.subi %zero, %x : i32
  return %negated : i32
}

func.func @globals() {
  %one = arith.constant 1 : index
  %table = quad.address @table
  %second = quad.offset inbounds %table + %one * 4
  %twenty = quad.load %second in "object/table" : i32
  // CHECK: 20
  vector.print %twenty : i32
  %link = quad.offset inbounds %table + %one * 8
  %count = quad.load %link : !quad.ptr
  %seven = quad.volatile_load %count : i64
  // CHECK-NEXT: 7
  vector.print %seven : i64
  %method = quad.offset inbounds %link + %one * 8
  %negate = quad.load %method : !quad.ptr
  %negated = quad.call %negate(%twenty) : (i32) -> i32
  // CHECK-NEXT: -20
  vector.print %negated : i32
  %is_before = quad.cmp lt %link, %method
  // CHECK-NEXT: 1
  vector.print %is_before : i1
  return
}

func.func @blocks_and_masks() {
  %c1 = arith.constant 1 : index
  %c3 = arith.constant 3 : index
  %c256 = arith.constant 256 : index
  %heap = quad.alloc %c3 align 256
  %number = quad.to_int %heap
  %misalignment = arith.remui %number, %c256 : index
  // CHECK-NEXT: 0
  vector.print %misalignment : index

  // The fourth lane would be outside the allocation.
  %mask = arith.constant dense<[true, true, true, false]> : vector<4xi1>
  %bytes = arith.constant dense<[1, 2, 3, 4]> : vector<4xi8>
  %aligned = quad.assume_aligned %heap align 256
  quad.prefetch write %aligned locality 3
  quad.masked_store %bytes, %aligned if %mask : vector<4xi8>
  %c2 = arith.constant 2 : index
  %next = quad.offset %heap + %c1
  quad.copy %heap to %next size %c2
  %nine = arith.constant 9 : i8
  quad.fill %nine to %heap size %c1
  %again = quad.from_int %number
  %shifted = quad.masked_load %again if %mask else %bytes : vector<4xi8>
  // CHECK-NEXT: ( 9, 1, 2, 4 )
  vector.print %shifted : vector<4xi8>
  quad.free %heap

  // Lanes lie like an array, so each i1 has a byte.
  %c4 = arith.constant 4 : index
  %slot = quad.slot %c4 align 1
  quad.store %mask, %slot : vector<4xi1>
  %spread = quad.load %slot : vector<4xi8>
  // CHECK-NEXT: ( 1, 1, 1, 0 )
  vector.print %spread : vector<4xi8>
  return
}

func.func @atomics() {
  %c4 = arith.constant 4 : index
  %slot = quad.slot %c4 align 4
  %three = arith.constant 3 : i32
  quad.store %three, %slot : i32
  %a = quad.atomic addi %three, %slot : i32
  %b = quad.atomic muli %three, %slot : i32
  %missed:2 = quad.compare_exchange %a, %slot if %b : i32
  %hit:2 = quad.compare_exchange %b, %slot if %missed#0 : i32
  %last = quad.load %slot : i32
  // CHECK-NEXT: 18
  // CHECK-NEXT: 0
  // CHECK-NEXT: 1
  // CHECK-NEXT: 6
  vector.print %missed#0 : i32
  vector.print %missed#1 : i1
  vector.print %hit#1 : i1
  vector.print %last : i32

  %half = arith.constant 0.5 : bf16
  quad.store %half, %slot : bf16
  %c = quad.atomic addf %half, %slot : bf16
  %d = quad.atomic exchange %c, %slot : bf16
  // CHECK-NEXT: 1
  vector.print %d : bf16
  return
}

// Each trip takes a slot that outlives it, and links it to the last.
func.func @slots_in_a_loop() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c3 = arith.constant 3 : index
  %c8 = arith.constant 8 : index
  %null = quad.null
  %head = quad.register : !quad.reg<!quad.ptr>
  quad.set %head = %null : !quad.ptr
  scf.for %i = %c0 to %c3 step %c1 {
    %mark = quad.stack_save
    %scratch = quad.slot %c8 align 8
    quad.store %i, %scratch : index
    quad.stack_restore %mark
  }
  cf.br ^push(%c0 : index)
^push(%length: index):
  %cell = quad.slot %c8 align 8
  %rest = quad.get %head : !quad.ptr
  quad.store %rest, %cell : !quad.ptr
  quad.set %head = %cell : !quad.ptr
  %longer = arith.addi %length, %c1 : index
  %is_short = arith.cmpi ult, %longer, %c3 : index
  cf.cond_br %is_short, ^push(%longer : index), ^walk
^walk:
  %first = quad.get %head : !quad.ptr
  %second = quad.load %first : !quad.ptr
  %third = quad.load %second : !quad.ptr
  %end = quad.load %third : !quad.ptr
  %ends = quad.cmp eq %end, %null
  // CHECK-NEXT: 1
  vector.print %ends : i1
  return
}

func.func @main() {
  call @globals() : () -> ()
  call @blocks_and_masks() : () -> ()
  call @atomics() : () -> ()
  call @slots_in_a_loop() : () -> ()
  return
}
