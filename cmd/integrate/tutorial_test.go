package main

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

// The tutorial's commands are run, its configs saved under the name in their first line, and its quoted output looked for.
func TestTutorial(t *testing.T) {
	page, err := os.ReadFile("../../docs/tutorial.md")
	if err != nil {
		t.Fatal(err)
	}
	inScratch(t)
	t.Chdir(t.TempDir())
	commands, said := 0, ""
	for _, block := range regexp.MustCompile("(?s)```(\\w+)\r?\n(.*?)```").FindAllStringSubmatch(string(page), -1) {
		switch language, text := block[1], block[2]; language {
		case "sh":
			said = ""
			for line := range strings.Lines(text) {
				stdout, stderr := call(t, 0, strings.TrimPrefix(strings.ReplaceAll(line, "'", ""), "integrate "))
				commands, said = commands+1, said+stdout+stderr
			}
		case "yaml":
			if err := os.WriteFile(strings.Fields(text)[1], []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
		case "text":
			contains(t, strings.ReplaceAll(said, `\`, "/"), strings.Join(strings.Fields(text), " "))
		}
	}
	if commands < 8 {
		t.Errorf("only %d commands were found", commands)
	}
}
