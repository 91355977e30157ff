package integrate

import (
	"regexp"
	"testing"
)

// R allows only numbers in a version, and Go's tags need three. A fourth marks work between releases.
func TestVersionSuitsBothRAndGo(t *testing.T) {
	if !regexp.MustCompile(`^\d+\.\d+\.\d+(\.\d+)?$`).MatchString(Version()) {
		t.Errorf("r/DESCRIPTION gives the version %q; write one such as 1.2.0 or 1.2.0.9000", Version())
	}
}
