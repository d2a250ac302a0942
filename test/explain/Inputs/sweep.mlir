func.func private @twice(%x: f64) -> f64 {
  %sum = arith.addf %x, %x : f64
  return %sum : f64
}

func.func @sweep(%a: memref<64x64xf64>) {
  affine.for %j = 0 to 64 {
    affine.for %i = 1 to 64 {
      %above = affine.load %a[%i - 1, %j] : memref<64x64xf64>
      %more = func.call @twice(%above) : (f64) -> f64
      affine.store %more, %a[%i, %j] : memref<64x64xf64>
    }
  }
  return
}

func.func @choose(%flag: i1, %x: i32, %y: i32) -> i32 {
  %first = arith.muli %x, %y : i32
  %again = arith.muli %x, %y : i32
  %unused = arith.xori %x, %y : i32
  cf.cond_br %flag, ^divide, ^join(%first : i32)
^divide:
  %quotient = arith.divsi %again, %y : i32
  cf.br ^join(%quotient : i32)
^join(%result: i32):
  return %result : i32
}

// </script><img id="markup" src="x"> <!-- &amp; naïve
func.func @"</script><img id=\22markup\22>"() attributes {note = "<b id=\22markup\22>"} {
  return
}
