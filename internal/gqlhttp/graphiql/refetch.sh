#!/usr/bin/env bash
# Rewrites assets/ from npm. These are the last major versions of GraphiQL and
# React that ship bundles which a page can load without a build step.
set -euo pipefail
assets=$(cd "$(dirname "$0")/assets" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# Usage: fetch PACKAGE@VERSION [PATH_IN_PACKAGE ASSET_NAME]...
fetch() {
	local package=$1 archive
	shift
	archive=$(npm pack --silent "$package")
	{
		printf '== %s\n\n' "$package"
		tar -xzOf "$archive" package/LICENSE
		echo
	} >>"$assets/LICENSES"
	while (($#)); do
		tar -xzOf "$archive" "package/$1" | gzip -9n >"$assets/$2.gz"
		shift 2
	done
}

rm -f "$assets/LICENSES"
fetch graphiql@4.1.2 dist/index.umd.js graphiql.js dist/style.css graphiql.css
fetch react@18.3.1 umd/react.production.min.js react.js
fetch react-dom@18.3.1 umd/react-dom.production.min.js react-dom.js
