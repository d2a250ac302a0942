// RUN: terrace-opt %s --allow-unregistered-dialect --symbol-dce | FileCheck %s --implicit-check-not=@dead
// RUN: terrace-opt %s --allow-unregistered-dialect --symbol-dce --remarks 2>&1 | FileCheck %s --check-prefix=REMARK

// CHECK: @in_table
func.func private @in_table()
// CHECK: quad.global "private" @table
quad.global "private" @table size 8 align 8 = [@in_table]
// CHECK: @in_annotation
func.func private @in_annotation()

// REMARK: remark: erased '@dead_data', which nothing public leads to
memref.global "private" @dead_data : memref<i32> = dense<1>

func.func private @dead_ping() {
  %data = memref.get_global @dead_data : memref<i32>
  call @dead_pong() : () -> ()
  return
}

func.func private @dead_pong() {
  call @dead_ping() : () -> ()
  return
}

// CHECK: func @entry
func.func @entry() {
  %table = quad.address @table
  "other.op"() {nested = [{name = @in_annotation}], far = @inner::@reached} : () -> ()
  return
}

// CHECK: module @inner
// CHECK-NEXT: @reached
module @inner {
  func.func private @reached()
  func.func private @dead_inside()
}
