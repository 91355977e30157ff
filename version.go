// Package integrate holds the project's version number. The library is package
// [github.com/integrate/integrate/pipeline], and the program is cmd/integrate.
package integrate

import (
	_ "embed" // for description
	"strings"
)

// description is the one place of the version number. R can read it only from
// this file, and Go can embed the file only in a package above it.
//
//go:embed r/DESCRIPTION
var description string

// Version returns the number, such as 1.2.0, that the program, the library and the R package share.
func Version() string {
	_, rest, _ := strings.Cut(description, "\nVersion:")
	number, _, _ := strings.Cut(rest, "\n")
	return strings.TrimSpace(number)
}
