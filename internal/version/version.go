// Package version says which release and which build of the program is running.
package version

import (
	"cmp"
	"runtime/debug"
)

// release is set by the linker in release builds.
var release string

// String is the release's name, else the module version that Go recorded, else "development".
func String() string {
	recorded := ""
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "(devel)" {
		recorded = info.Main.Version
	}
	return cmp.Or(release, recorded, "development")
}
