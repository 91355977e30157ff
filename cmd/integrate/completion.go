package main

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/integrate/integrate/internal/fault"
)

func completionCommand() *cli.Command {
	return &cli.Command{
		Name:      "completion",
		Usage:     "print the script that completes commands and flags in a shell",
		ArgsUsage: "bash|zsh|fish",
		Description: `Examples:
   source <(integrate completion bash)      # in ~/.bashrc; likewise for zsh
   integrate completion fish > ~/.config/fish/completions/integrate.fish`,
		Action: printCompletion,
	}
}

func printCompletion(c *cli.Context) (err error) {
	if err := require(c, 1); err != nil {
		return err
	}
	script := ""
	switch shell := c.Args().First(); shell {
	case "bash":
		script = bashCompletion(c.App)
	case "zsh":
		script = "autoload -Uz compinit bashcompinit && compinit && bashcompinit\n" + bashCompletion(c.App)
	case "fish":
		script, err = c.App.ToFishCompletion()
	default:
		err = fault.Errorf("there is no completion for %q; write bash, zsh or fish", shell)
	}
	fmt.Fprint(c.App.Writer, script)
	return err
}

// bashCompletion lists the words in the script itself, so that pressing Tab never runs a command.
func bashCompletion(app *cli.App) string {
	var names, cases []string
	for _, command := range app.VisibleCommands() {
		flags := []string{"--help"}
		for _, flag := range command.Flags {
			if name := flag.Names()[0]; name != "help" {
				flags = append(flags, "--"+name)
			}
		}
		names = append(names, command.Name)
		cases = append(cases, fmt.Sprintf("    *:%s:-*) options=%q ;;", command.Name, strings.Join(flags, " ")))
	}
	return fmt.Sprintf(`_integrate() {
  local word=${COMP_WORDS[COMP_CWORD]} options=
  case "$COMP_CWORD:${COMP_WORDS[1]}:$word" in
    1:*) options="%s --help --version" ;;
%s
  esac
  COMPREPLY=($(compgen -W "$options" -- "$word"))
}
complete -o default -F _integrate integrate
`, strings.Join(names, " "), strings.Join(cases, "\n"))
}
