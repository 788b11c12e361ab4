#!/bin/sh
# Usage: generate.sh PACKAGE GRAMMAR...
# Regenerates the Go files of the current folder from its grammars. Needs Node.js.
set -eu
package=$1
shift
out=$(mktemp -d)
trap 'rm -r "$out"' EXIT
npx --yes antlr-ng@1.0.10 -Dlanguage=Go --package "$package" --generate-listener false \
	--warnings-are-errors --lib "$out" -o "$out" -- "$@"
# The last grammar is the one whose code is kept; any before it only name tokens.
for source; do :; done
for file in "$out/$(basename "$source" .g4 | tr '[:upper:]' '[:lower:]')"_*.go; do
	{
		printf '// Code generated from %s by antlr-ng 1.0.10. DO NOT EDIT.\n\n' "$source"
		# Each rule ends with an unreachable goto, which go vet reports: move it to where it is reached.
		sed -e '/^\/\/ Code generated/d' -e "s/^package .*/package $package/" \
			-e '/goto errorExit .. Trick/d' \
			-e 's/^errorExit:/goto errorExit; errorExit:/' "$file"
	} | gofmt >"$(basename "$file")"
done
