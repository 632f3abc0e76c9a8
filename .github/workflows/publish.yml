name: Publish

on:
  push:
    tags: ["v*"]

jobs:
  jsr:
    runs-on: ubuntu-latest
    permissions:
      contents: read
      id-token: write
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: 20
      - name: The tag must name the version
        run: test "$GITHUB_REF_NAME" = "v$(node -p "require('./deno.json').version")"
      - run: bash .ci/run
      - run: npx deno publish
