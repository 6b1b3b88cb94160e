# shellcheck shell=bash
# Makes the current folder like that of someone who reads the manual: it has the files that the examples name.
tests=$(dirname "$(dirname "${BASH_SOURCE[0]}")")
REAL_HADAL=$(command -v hadal)
export REAL_HADAL REAL_DEV=$tests/../dev SLURM_ARRAY_TASK_ID=0 PATH=$PWD/build:$PATH
# Open MPI stays on loopback, and leaks by design.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
export OMPI_MCA_btl=self,vader OMPI_MCA_pml=ob1 OMPI_MCA_oob_tcp_if_include=lo ASAN_OPTIONS=${ASAN_OPTIONS-}:detect_leaks=0

mkdir -p build tests/regression/scenes
cp -r "$tests/../scenes" .
cp "$tests/docs/small-hadal" build/hadal
cp "$tests/docs/idle-dev" dev

printf '[view]\nre = 0\nim = 1\nzoom = 1e20\n[iteration]\nlimit = 500\n' |
  tee dive.toml tests/dive.toml >tests/regression/scenes/new.toml
# Each step of the tutorial starts from a scene that an earlier one wrote.
printf '[view]\nre = 0\nim = 1\nzoom = 1000\n' | tee valley.toml spiral.toml >pattern.toml
printf 'Re: 0\nIm: 1\nZoom: 1E20\nIterations: 500\n' | tee dive.kfr >theirs.kfr
printf 'Filament {\n reset type=mandel center-mag=0/1/1e3\n}\n' >old.par
cp "$tests/fuzz/seeds/lines/whole.kfr" blues.kfp
cp "$tests/fuzz/seeds/toml/location.f3.toml" dive.f3.toml
hadal render dive.toml -o dive.exr --raw counts.npy
hadal recolor dive.exr
cp counts.npy theirs.npy
ffmpeg -v error -f lavfi -i sine=d=1 music.flac
cp dive.png from-the-forum.png

my-renderer() { hadal render "$1" --raw "$2"; }
