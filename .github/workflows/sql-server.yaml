name: SQL Server

on: [push, pull_request]

permissions:
  contents: read

jobs:
  suite:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      matrix:
        node: [20, 22, 24]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
      - run: echo "MSSQL_SA_PASSWORD=Aa1-$(openssl rand -hex 12)" >> "$GITHUB_ENV"
      - run: docker compose -f test/sql-server/compose.yaml up --wait
      - run: TEST_DATABASE_URL="mssql://sa:$MSSQL_SA_PASSWORD@127.0.0.1/master?trustServerCertificate=true" npm run test:e2e
