// Package version says which release of the program is running.
package version

import "github.com/integrate/integrate"

// String is the version number that results and saved models record. It is
// the same however the program was built, and also when it is used as a library.
func String() string { return integrate.Version() }
