name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    # Debian has Chromium and sqlfluff as ordinary packages, which .ci/run installs.
    container: node:20-bookworm
    services:
      postgres:
        image: postgres:15
        env:
          POSTGRES_HOST_AUTH_METHOD: trust
        options: --health-cmd pg_isready --health-interval 2s --health-retries 30
      redis:
        image: redis:7
    env:
      CI_POSTGRES_URL: postgres://postgres@postgres:5432/postgres
      CI_REDIS_URL: redis://redis:6379
      RAI_TEST_DATA: /tmp/test-data
    steps:
      - uses: actions/checkout@v4
      # The conformance tests need public data that is not in the repository: see docs/testing.md.
      - name: Fetch the public test data
        env:
          TEST_DATA_URL: ${{ vars.TEST_DATA_URL }}
        run: mkdir "$RAI_TEST_DATA" && curl --fail --silent --location "$TEST_DATA_URL" | tar --extract --gzip --directory "$RAI_TEST_DATA"
      - run: .ci/run
