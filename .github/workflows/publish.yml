name: Publish

on:
  push:
    tags: ["v*"]

jobs:
  publish:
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
      - name: Provenance needs package.json to name this repository
        run: npm pkg get repository | grep -F "$GITHUB_REPOSITORY"
      - run: bash .ci/run
      # Both registries take the workflow's identity in place of a token. For npm that needs
      # Node 22.14 and npm 11.5.1 or later, and Node 24 brings such an npm.
      - uses: actions/setup-node@v5
        with:
          node-version: 24
      - run: node_modules/.bin/deno publish
      # The first version is published by hand, since only then can npm be told to trust this file.
      - name: Publish to npm, unless it has this version
        run: |
          name=$(node -p "require('./package.json').name")
          npm view "$name@${GITHUB_REF_NAME#v}" version || npm publish --provenance --access public
