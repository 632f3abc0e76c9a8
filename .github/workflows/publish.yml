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
      - run: bash .ci/run
      - run: node_modules/.bin/deno publish
      # Both registries take the workflow's identity in place of a token, which npm 11.5 and later can do.
      - run: npx --yes npm@11 publish --provenance --access public
