#!/bin/sh
# Regenerates gql_parser.go from the grammar. Needs Node.js.
set -eu
out=$(mktemp -d)
trap 'rm -r "$out"' EXIT
npx --yes antlr-ng@1.0.10 -Dlanguage=Go --package grammar --generate-listener false \
	--warnings-are-errors --lib "$out" -o "$out" -- Tokens.g4 GQL.g4
{
	printf '// Code generated from GQL.g4 by antlr-ng 1.0.10. DO NOT EDIT.\n\n'
	# Each rule ends with an unreachable goto, which go vet reports: move it to where it is reached.
	sed -e '/^\/\/ Code generated/d' -e 's/^package .*/package grammar/' \
		-e '/goto errorExit .. Trick/d' \
		-e 's/^errorExit:/goto errorExit; errorExit:/' "$out/gql_parser.go"
} | gofmt >gql_parser.go
