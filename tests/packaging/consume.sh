#!/usr/bin/env bash
# Builds and runs a consumer outside the checkout, in each way that Orthant can be obtained.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
cp -r "$checkout/tests/packaging/consumer" .

# Asking for anything but Eigen would fetch it, which the check below would see.
only_eigen=(--no-warn-unused-cli -DCMAKE_DISABLE_FIND_PACKAGE_{Catch2,benchmark,Python3}"=ON")

consume() {
  local way=$1
  shift
  echo "consumer: $way"
  cmake -S consumer -B "$way" -DWAY="$way" -DCHECKOUT="$checkout" "${only_eigen[@]}" "$@" >/dev/null
  cmake --build "$way" >"$way.log" || { cat "$way.log" && return 1; }
  "$way/consumer"
  local objects
  objects=$(find "$way" -name '*.cpp.o')
  [[ $objects == "$way/CMakeFiles/consumer.dir/main.cpp.o" ]] ||
    { echo "$way compiled more than the consumer: $objects" && return 1; }
}

# The installed tree is moved, so that nothing in it can depend on where it was put.
cmake -S "$checkout" -B orthant-build "${only_eigen[@]}" >/dev/null
cmake --install orthant-build --prefix "$scratch/staging" >/dev/null
mv staging prefix

consume find_package -DCMAKE_PREFIX_PATH="$scratch/prefix"
consume FetchContent -DCOMMIT="$(git -C "$checkout" rev-parse HEAD)"
consume add_subdirectory

echo "consumer: pkg-config"
read -ra flags <<<"$(PKG_CONFIG_PATH="$scratch/prefix/share/pkgconfig" pkg-config --cflags orthant)"
"${CXX:-c++}" -std=c++20 "${flags[@]}" consumer/main.cpp -o by-pkg-config
./by-pkg-config
