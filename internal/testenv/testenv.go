// Package testenv finds the real data that some tests need.
package testenv

import (
	"os"
	"path/filepath"
	"testing"
)

// Shared returns a path below the folder named by INTEGRATE_SHARED, which must
// be absolute, and skips the test when the variable is not set.
func Shared(t testing.TB, parts ...string) string {
	t.Helper()
	root := os.Getenv("INTEGRATE_SHARED")
	if root == "" {
		t.Skip("INTEGRATE_SHARED does not name the folder of real data")
	}
	return filepath.Join(append([]string{root}, parts...)...)
}
