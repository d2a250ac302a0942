; LLVM IR in forms that clang does not give for C, as text and as bitcode.
; RUN: %check-run %s --match-full-lines
; RUN: clang-22 -w -c -emit-llvm -Xclang -disable-llvm-passes %s -o %t.bc
; RUN: terrace import < %t.bc | terrace run | FileCheck %s --match-full-lines

@0 = private constant [10 x i8] c"%d %d %d\0A\00"
@odd = global { i24, <3 x i16>, i8 } { i24 -2, <3 x i16> <i16 1, i16 undef, i16 3>, i8 9 }

declare i32 @printf(ptr, ...)

define internal fastcc { i32, [2 x i8] } @nested(i1 %which) {
  %filled = insertvalue { i32, [2 x i8] } { i32 1, [2 x i8] [i8 2, i8 undef] }, i8 7, 1, 1
  %chosen = select i1 %which, { i32, [2 x i8] } %filled, { i32, [2 x i8] } zeroinitializer
  ret { i32, [2 x i8] } %chosen
}

; A block that is used before its dominator is seen, one that is never reached, and a doubled edge.
define i32 @edges(i32 %x) {
entry:
  br label %choose
join:
  %merged = phi i32 [ %doubled, %choose ], [ %doubled, %choose ], [ 0, %other ], [ %self, %dead ]
  ret i32 %merged
dead:
  %self = add i32 %self, 1
  br label %join
other:
  br label %join
choose:
  %doubled = shl i32 %x, 1
  switch i32 %x, label %other [ i32 4, label %join
                                i32 -5, label %join ]
}

define i32 @main() {
  %value = call fastcc { i32, [2 x i8] } @nested(i1 true)
  %byte = extractvalue { i32, [2 x i8] } %value, 1, 1
  %a = zext i8 %byte to i32
  %b = call i32 @edges(i32 -5)
  %frozen = freeze i32 poison
  %c = sub i32 %frozen, %frozen
  ; CHECK: 7 -10 0
  call i32 (ptr, ...) @printf(ptr @0, i32 %a, i32 %b, i32 %c)

  %whole = load { i24, <3 x i16>, i8 }, ptr @odd
  %narrow = extractvalue { i24, <3 x i16>, i8 } %whole, 0
  %d = sext i24 %narrow to i32
  %lane = load i16, ptr getelementptr (i8, ptr @odd, i64 12)
  %e = zext i16 %lane to i32
  %last = extractvalue { i24, <3 x i16>, i8 } %whole, 2
  %f = zext i8 %last to i32
  ; CHECK: -2 3 9
  call i32 (ptr, ...) @printf(ptr @0, i32 %d, i32 %e, i32 %f)
  ret i32 0
}
