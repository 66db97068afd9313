#!/usr/bin/env bash
# Usage: tests/meshes/fuzz.sh [SECONDS FOR EACH FORMAT]
# Fuzzes each mesh parser with libFuzzer and the sanitizers. Needs clang, libclang-rt-dev, gmsh,
# and the tests built in build/. Inputs that fail are left in build/fuzz.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
mkdir -p "$root/build/fuzz"
cd "$root/build/fuzz"

clang++ -std=c++17 -O1 -gline-tables-only -fsanitize=fuzzer,address,undefined \
  -fno-sanitize-recover=undefined -I"$root/include" -I"$root/tests" \
  "$root/tests/meshes/fuzz_target.cc" "$root"/source/geometry/mesh_file/*.cc \
  "$root"/source/geometry/{topology,closedness}.cc "$root/source/base/text.cc" \
  ../libbragg.so -Wl,-rpath,"$root/build" -o fuzzer

BRAGG_FUZZ_SEEDS=$PWD/seeds ../tests/test_meshes --gtest_brief=1 \
  --gtest_filter='-GmshFiles.*:*Truncation*:*Damage*'
cat > seeds.geo <<'END'
SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1}; Physical Volume("solid") = {1};
Transfinite Curve{:} = 2; Transfinite Surface{:}; Recombine Surface{:}; Transfinite Volume{1};
Mesh.ElementOrder = 2; Mesh 3;
Save "seeds/abaqus/cube.inp"; Save "seeds/nastran/cube.bdf"; Save "seeds/vtk/cube.vtk";
Mesh.SaveParametric = 1; Mesh.MshFileVersion = 2.2; Save "seeds/gmsh/parametric.msh";
Mesh.SaveParametric = 0; Mesh.MshFileVersion = 4.1; Mesh.ElementOrder = 1; Delete Meshes;
Transfinite Curve{:} = 3; Mesh 3; PartitionMesh 2; Save "seeds/gmsh/partitioned.msh";
END
gmsh -v 1 seeds.geo -parse_and_exit

for format in abaqus nastran obj ply gmsh vtk stl ucd; do
  mkdir -p "$format"
  echo "$format"
  ./fuzzer -max_total_time="${1:-20}" -timeout=10 -max_len=8192 -verbosity=0 -print_final_stats=1 \
    "$format" seeds/"$format"
done
