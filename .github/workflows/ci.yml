name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    # Debian 12 has the oldest compilers that Orthant supports: GCC 12 and Clang 14.
    container:
      image: debian:12
      # ThreadSanitizer needs to turn address randomisation off, and LeakSanitizer to trace.
      options: --security-opt seccomp=unconfined --cap-add SYS_PTRACE
    timeout-minutes: 45
    strategy:
      matrix:
        stages: ['', asan-gcc, mingw, libcxx, aarch64]
    steps:
      # Without Git, the checkout would be an archive, which the FetchContent test cannot clone.
      - run: apt-get update && apt-get install -y --no-install-recommends ca-certificates git
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory '*' && bash .ci/run ${{ matrix.stages }}
