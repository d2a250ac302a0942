// The passes are given in the wrong order: the load can be forwarded only once the loops are one.
// DEFINE: %{search} = terrace lab search %s --passes=affine-scalrep,loop-reverse,affine-loop-fusion --budget=40
// RUN: %{search} > %t.pipeline 2> %t.log
// RUN: FileCheck %s < %t.pipeline
// RUN: FileCheck %s --check-prefix=LOG < %t.log
// CHECK: {{^}}builtin.module(affine-loop-fusion,affine-scalrep){{$}}
// LOG:      tried; the best costs 0.{{[0-9]+}} of the original
// LOG:      operations original as given found
// LOG:      passes 0 {{[0-9]}} 2
// LOG-NEXT: {{[1-4][0-9]}} pipelines tried

// What it prints is a pipeline, which keeps the output. The same seed finds it again.
// RUN: terrace run --interpret %s --pass-pipeline='%{readfile:%t.pipeline}' | FileCheck %s --check-prefix=OUTPUT
// RUN: %{search} 2>&1 > /dev/null | diff - %t.log
// RUN: %{search} --by=size | FileCheck %s
// OUTPUT: 14

// RUN: terrace lab search %s --by=time --llvm-opt=0 --passes=affine-loop-fusion --budget=1 2>&1 | FileCheck %s --check-prefix=TIME
// TIME: warning: it is so brief that its time is mostly noise
// TIME: search.mlir {{[0-9.]+}} ms {{[0-9.]+}} ms

// A pass that is cheaper because it is wrong is never chosen.
// DEFINE: %{wrong} = terrace lab search %s --rules=%S/Inputs/own.rules --passes=drop-prints --budget=3
// RUN: %{wrong} 2>&1 | FileCheck %s --check-prefix=WRONG
// RUN: %{wrong} --by=size 2>&1 | FileCheck %s --check-prefix=WRONG
// WRONG: search.mlir: warning: 'drop-prints' was rejected:
// WRONG: {{^}}builtin.module(){{$}}

// RUN: not terrace lab search %s --entry=start 2>&1 | FileCheck %s --check-prefix=ENTRY
// RUN: not terrace lab search %s --max-steps=5 2>&1 | FileCheck %s --check-prefix=ENTRY
// ENTRY:      search.mlir: error: cannot measure it:
// ENTRY-NEXT: note: --by=size does not run the program

func.func @double(%a: memref<8xi32>) {
  affine.for %i = 0 to 8 {
    %number = arith.index_cast %i : index to i32
    affine.store %number, %a[%i] : memref<8xi32>
  }
  affine.for %i = 0 to 8 {
    %old = affine.load %a[%i] : memref<8xi32>
    %new = arith.addi %old, %old : i32
    affine.store %new, %a[%i] : memref<8xi32>
  }
  return
}

func.func @main() {
  %a = memref.alloca() : memref<8xi32>
  call @double(%a) : (memref<8xi32>) -> ()
  %last = affine.load %a[7] : memref<8xi32>
  vector.print %last : i32
  return
}
