// Command integrate imputes an assay that only some studies measured, and tests whether it predicts survival.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/heap"
	"github.com/integrate/integrate/internal/version"
	"github.com/integrate/integrate/internal/words"
)

func main() {
	end := heap.Guard(func(err error) { os.Exit(report(err, os.Stderr)) })
	heap.Tune()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() {
		stop()
		time.Sleep(time.Second) // for a command to tidy its output folder
		os.Exit(1)
	})
	status := execute(ctx, os.Args, os.Stdout, os.Stderr)
	end()
	os.Exit(status)
}

// execute runs one command line and gives its exit status.
func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	app, checked := newApp(), &checkedWriter{to: stdout}
	app.Writer, app.ErrWriter = checked, stderr
	err := app.RunContext(ctx, flagsFirst(app, args))
	return report(cmp.Or(err, checked.failure), stderr)
}

// report prints a command's error and gives its exit status.
func report(err error, stderr io.Writer) int {
	switch {
	case err == nil:
		return 0
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(stderr, "integrate: interrupted; earlier results are untouched")
		return 1
	}
	for line := range strings.SplitSeq(err.Error(), "\n") {
		fmt.Fprintln(stderr, "integrate:", line)
	}
	if _, unknownTopic := errors.AsType[cli.ExitCoder](err); fault.Is(err) || unknownTopic {
		return 2
	}
	return 1
}

func newApp() *cli.App {
	app := &cli.App{
		Name:    "integrate",
		Usage:   "impute an assay that only some studies measured, and test whether it predicts survival",
		Version: version.String(),
		Description: `Start with "integrate demo". For your own data: "integrate init DIR" drafts a config,
"integrate check CONFIG" says how the files are understood, and "integrate run CONFIG" analyses them.

Exit status: 0 on success, 2 for a fault in the call, the config or the data, or too little memory, 1 otherwise.`,
		Commands: []*cli.Command{
			demoCommand(), initCommand(), checkCommand(), runCommand(), predictCommand(), completeCommand(),
			collectCommand(), inputsCommand(), simulateCommand(), cacheCommand(), schemaCommand(), completionCommand(),
		},
		DisableSliceFlagSeparator: true, // --set values hold commas
		ExitErrHandler:            func(*cli.Context, error) {},
		OnUsageError:              usageFault,
		Action:                    unknownCommand,
	}
	for _, command := range app.Commands {
		command.OnUsageError, command.Before, command.HideHelpCommand = usageFault, limitThreads, true
	}
	return app
}

func unknownCommand(c *cli.Context) error {
	if !c.Args().Present() {
		return cli.ShowAppHelp(c)
	}
	var names []string
	for _, command := range c.App.Commands {
		names = append(names, command.Name)
	}
	return fault.Errorf("unknown command %q; did you mean %q? integrate --help lists them", c.Args().First(), words.Nearest(c.Args().First(), names))
}
