// RUN: %roundtrip %s
// RUN: %same-as-mlir %s

func.func @branches(%holds: i1, %n: i32, %x: f32) -> i32 {
  cf.assert %holds, "a \"quoted\" line\n" {tag}
  cf.br ^start(%n, %x : i32, f32) {tag}
^start(%a: i32, %b: f32):
  cf.cond_br %holds, ^start(%a, %b : i32, f32), ^weighted
^weighted:
  cf.cond_br %holds weights([7, 0]), ^end(%a : i32), ^end(%n : i32) {tag}
^end(%result: i32):
  return %result : i32
}

func.func @switches(%byte: i8, %bit: i1, %long: i64, %natural: ui16, %wide: i128) {
  cf.switch %byte : i8, [default: ^bytes] {tag}
^bytes:
  cf.switch %byte : i8, [
    default: ^bit(%bit : i1),
    -1: ^long,
    300: ^bit(%bit : i1),
    0x10: ^wide(%wide, %byte : i128, i8)
  ]
^bit(%b: i1):
  cf.switch %b : i1, [default: ^long, 1: ^bytes]
^long:
  cf.switch %long : i64, [default: ^natural, -2: ^long, -2: ^bytes]
^natural:
  cf.switch %natural : ui16, [default: ^long, 65535: ^bytes]
^wide(%w: i128, %unused: i8):
  cf.switch %w : i128, [default: ^long, 9223372036854775807: ^bytes]
}
