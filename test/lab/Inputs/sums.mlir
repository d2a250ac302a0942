func.func @"<img src=x id=injected>"(%x: i32, %y: i32) -> i32 {
  %zero = arith.constant 0 : i32
  %two = arith.constant 2 : i32
  %twice = arith.muli %x, %two : i32
  %back = arith.subi %twice, %x : i32
  %same = arith.addi %y, %zero : i32
  vector.print %same : i32 {note = "</script><b id=injected>"}
  return %back : i32
}
