package main

import (
	"errors"
	"strings"
	"testing"
)

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestAFailedWriteToStandardOutputExitsWithOne(t *testing.T) {
	t.Setenv("INTEGRATE_CACHE", t.TempDir())
	for _, line := range []string{"", "--version", "--help", "run --help", "schema", "cache", "completion bash", "check ../../testdata/small/config.yaml"} {
		var said strings.Builder
		if status := execute(t.Context(), strings.Fields("integrate "+line), fullDisk{}, &said); status != 1 || !strings.Contains(said.String(), "standard output is incomplete: no space left") {
			t.Errorf("%s: status %d, %s", line, status, &said)
		}
	}
}
