// RUN: %roundtrip %s
// RUN: %same-as-mlir %s

func.func @lanes(%f: f32, %i: index, %z: vector<f32>, %v: vector<4xf32>, %w: vector<2x4xf32>, %u: vector<1x[4]xf32>) {
  %b0 = vector.broadcast %f : f32 to vector<f32>
  %b1 = vector.broadcast %u {note} : vector<1x[4]xf32> to vector<3x[2]x[4]xf32>
  %l = vector.from_elements %f, %f : vector<1x2xf32>
  %s = vector.step : vector<[4]xindex>
  %m0 = vector.create_mask %i : vector<i1>
  %m1 = vector.create_mask %i, %i : vector<2x[4]xi1>
  %m2 = vector.constant_mask [1, 4] : vector<2x[4]xi1>
  %e0 = vector.extract %z[] : f32 from vector<f32>
  %e1 = vector.extract %w[%i, -1] : f32 from vector<2x4xf32>
  %e2 = vector.extract %u[0] : vector<[4]xf32> from vector<1x[4]xf32>
  %i0 = vector.insert %f, %z[] : f32 into vector<f32>
  %i1 = vector.insert %v, %w[%i] {note} : vector<4xf32> into vector<2x4xf32>
  %s0 = vector.shuffle %z, %z [1, 0, -1] : vector<f32>, vector<f32>
  %s1 = vector.shuffle %w, %w[3] {note} : vector<2x4xf32>, vector<2x4xf32>
  %a = vector.fma %w, %w, %w : vector<2x4xf32>
  %r0 = vector.reduction <minimumf>, %z : vector<f32> into f32
  %r1 = vector.reduction <add>, %v, %f fastmath<reassoc> : vector<4xf32> into f32
  vector.print %w : vector<2x4xf32>
  vector.print %i : index punctuation <comma>
  vector.print punctuation <open>
  vector.print str "a\0Ab"
  vector.print
  return
}

func.func @memory(%m: memref<?x8xf32>, %of_vectors: memref<2xvector<4xf32>>, %i: index, %k: vector<4xi1>) {
  %v = vector.load %m[%i, %i] {alignment = 16, nontemporal = true} : memref<?x8xf32>, vector<4xf32>
  %w = vector.load %m[%i, %i] {nontemporal = false} : memref<?x8xf32>, vector<2x[4]xf32>
  vector.store %v, %of_vectors[%i] : memref<2xvector<4xf32>>, vector<4xf32>
  %l = vector.maskedload %m[%i, %i], %k, %v : memref<?x8xf32>, vector<4xi1>, vector<4xf32> into vector<4xf32>
  vector.maskedstore %m[%i, %i], %k, %l {alignment = 4} : memref<?x8xf32>, vector<4xi1>, vector<4xf32>
  return
}
