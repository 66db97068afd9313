# Sourced by quickstart and the scripts in .ci.

# Installs those of the given Debian packages that are missing.
install_packages() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not a Debian system. Going on as if it had the likes of: $*" >&2
    return
  fi

  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Packages are missing, and there is no sudo. As root, run:" >&2
      echo "  apt-get update && apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  echo "Installing the missing Debian packages: ${missing[*]}"
  # One unreachable source fails the update, yet the others may have all that is needed.
  "${as_root[@]}" apt-get update -qq || true
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -q --no-install-recommends "${missing[@]}"
}

build_packages=(g++ cmake ninja-build ccache libdeal.ii-dev libopenmpi-dev libtbb-dev
  libopenblas-openmp-dev liblapacke-dev libdeflate-dev libfftw3-dev libfftw3-mpi-dev libhwy-dev
  libboost-dev libboost-program-options-dev zlib1g-dev)
test_packages=(libgtest-dev libgmock-dev gmsh paraview python3-paraview xvfb xauth libgl1-mesa-dri
  openmpi-bin python3)
lint_packages=(clang-format clang-tidy libomp-dev git python3 python3-venv)
