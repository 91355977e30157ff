#!/usr/bin/env bash
# Prints the licences of everything that is linked into a package for the present GOOS and GOARCH.
#
#   scripts/release-notices.sh ./cmd/integrate
set -euo pipefail
export LC_ALL=C

# licences_in lists the licence files of the folder $1, which may keep them in a subfolder.
licences_in() {
	find "$1" -maxdepth 1 \( -iname 'licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' \
		-o -iname 'patents*' -o -iname 'third_party_licen*' \) -exec find {} -type f ! -name '*.go' \;
	# The Go fonts keep theirs in a README beside the packages that embed them.
	[[ $1 != */font/gofont ]] || echo "$1/ttfs/README"
}

# licences_of reads a module's linked package folders and lists the licences from
# each up to its root $1: code and fonts that a module borrows carry their own.
licences_of() {
	local folder
	while read -r folder; do
		while [[ $folder == "$1"* ]]; do
			echo "$folder"
			folder=${folder%/*}
		done
	done | sort -u | while read -r folder; do licences_in "$folder"; done | sort
}

# section prints the files that it reads, under the title $1 and by their paths below $2.
section() {
	local file found=
	while read -r file; do
		[[ -n $file ]] || continue
		found=yes
		printf '\n======== %s: %s\n\n' "$1" "${file#"$2"/}"
		cat "$file"
	done
	[[ $found ]] || {
		echo "release: no licence found for $1 in $2" >&2
		exit 1
	}
}

linked=$(go list -deps -f $'{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}\t{{.Dir}}\t{{$.Dir}}{{end}}{{end}}' "$1")

echo "This program contains the Go runtime and parts of the modules below, fonts included."
if grep -q '^github.com/golang/freetype ' <<<"$linked"; then
	echo "Of its two licences, freetype is used under the FreeType License: this software is"
	echo "based in part on the work of the FreeType Team (www.freetype.org)."
fi
licences_in "$(go env GOROOT)" | sort | section "$(go env GOVERSION)" "$(go env GOROOT)"
cut -f 1,2 <<<"$linked" | sort -u | while IFS=$'\t' read -r module root; do
	grep -F "$module"$'\t' <<<"$linked" | cut -f 3 | licences_of "$root" | section "$module" "$root"
done
