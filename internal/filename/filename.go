// Package filename turns users' names into file names.
package filename

import (
	"crypto/sha256"
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

const longest = 80 // bytes; two such names and an extension fit any file system

// Windows reserves these names, whatever follows a dot.
var device = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d)(\.|$)`)

// Safe returns name if it is a plain file name on every system. Otherwise it
// replaces what is not and appends a hash, so that different names stay apart.
func Safe(name string) string {
	var plain strings.Builder
	for i, r := range name {
		if plain.Len() >= longest {
			break
		}
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' || i > 0 && strings.ContainsRune("-. +()", r) {
			plain.WriteRune(r)
		} else {
			plain.WriteByte('_')
		}
	}
	safe := strings.ReplaceAll(plain.String(), "..", "__")
	if safe == name && name != "" && !device.MatchString(name) && strings.TrimRight(name, ". ") == name {
		return name
	}
	sum := sha256.Sum256([]byte(name))
	return fmt.Sprintf("%s-%x", strings.ReplaceAll(safe, ".", "_"), sum[:4])
}
