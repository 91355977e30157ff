package main

import (
	"fmt"
	"io"
	"testing"

	"github.com/urfave/cli/v2"
)

// parsed gives the value that a command's action would see for a flag.
func parsed(command, name string, words ...string) (value string, err error) {
	app := newApp()
	app.Writer = io.Discard
	app.Command(command).Before = nil
	app.Command(command).Action = func(c *cli.Context) error {
		value = fmt.Sprint(c.Value(name))
		return nil
	}
	err = app.Run(flagsFirst(app, append([]string{"integrate", command}, words...)))
	return value, err
}

func TestWholeNumbersAreDecimal(t *testing.T) {
	for _, command := range newApp().Commands {
		for _, flag := range command.Flags {
			switch flag.(type) {
			case *cli.StringFlag, *cli.StringSliceFlag, *cli.BoolFlag:
				continue
			}
			name := flag.Names()[0]
			for text, want := range map[string]string{"010": "10", "008": "8", "0": "0"} {
				if got, err := parsed(command.Name, name, "--"+name, text); err != nil || got != want {
					t.Errorf("%s --%s %s gives %s, %v", command.Name, name, text, got, err)
				}
			}
			if got, err := parsed(command.Name, name, "-"+name+"=0100"); err != nil || got != "100" {
				t.Errorf("%s -%s=0100 gives %s, %v", command.Name, name, got, err)
			}
		}
	}
	if got, err := parsed("run", "out", "--out", "007"); err != nil || got != "007" {
		t.Errorf("the folder 007 became %s, %v", got, err)
	}
}
