#!/usr/bin/env bash
# Builds the release archives and their checksums.
#
#   scripts/release.sh [VERSION] [OS/ARCH...]
#
# The version is the one in r/DESCRIPTION. VERSION, such as the tag being built, must agree with it.
# The targets default to all six.
# The archives go to dist/, or to the folder in DIST. Needs go, tar, gzip and zip.
set -euo pipefail
export LC_ALL=C CGO_ENABLED=0

root=$(cd "$(dirname "$0")/.." && pwd)
dist=${DIST:-$root/dist}
[[ $dist == /* ]] || dist=$PWD/$dist
cd "$root"

version=$(awk '$1 == "Version:" { print $2 }' r/DESCRIPTION)
asked=$version
if (($#)) && [[ $1 != */* ]]; then
	asked=${1#v}
	shift
fi
targets=("$@")
((${#targets[@]})) || targets=({linux,darwin,windows}/{amd64,arm64})
contents=(CITATION.cff LICENSE README.md configs docs r workflow)

refuse() {
	echo "release: $1; usage: scripts/release.sh [VERSION] [OS/ARCH...]" >&2
	exit 2
}

# stage builds the program for GOOS and GOARCH into the folder $1, with what ships beside it.
stage() {
	mkdir "$1"
	go build -trimpath -ldflags "-s -w" -o "$1/" ./cmd/integrate
	scripts/release-notices.sh ./cmd/integrate >"$1/THIRD_PARTY_NOTICES.txt"
	git ls-files -z -- "${contents[@]}" ':!*.go' | tar -cf - --null -T - | tar -xf - -C "$1"
}

# pack archives the folder $1 of the working directory.
pack() {
	if [[ $GOOS == windows ]]; then
		zip -qrX "$1.zip" "$1"
	else
		tar -czf "$1.tar.gz" --owner=0 --group=0 --numeric-owner "$1"
	fi
	rm -r "$1"
}

[[ $asked == "$version" ]] || refuse "this is version $version, not \"$asked\": change Version in r/DESCRIPTION first"
known=$(go tool dist list)
for target in "${targets[@]}"; do
	grep -qxF -- "$target" <<<"$known" || refuse "\"$target\" is not a target such as linux/amd64"
done
git ls-files --error-unmatch -- "${contents[@]}" >/dev/null

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
for target in "${targets[@]}"; do
	export GOOS=${target%/*} GOARCH=${target#*/}
	name=integrate_${version}_${GOOS}_$GOARCH
	echo "building $name" >&2
	stage "$work/$name"
	(cd "$work" && pack "$name")
done

checksum=(sha256sum)
command -v sha256sum >/dev/null || checksum=(shasum -a 256)
(cd "$work" && "${checksum[@]}" integrate_* >SHA256SUMS)
mkdir -p "$dist"
mv "$work"/* "$dist"
cat "$dist/SHA256SUMS"
