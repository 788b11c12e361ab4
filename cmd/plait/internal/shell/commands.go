package shell

import (
	"context"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/plaitdb/plait/cmd/plait/internal/output"
	"github.com/plaitdb/plait/internal/display/terminal"
)

// Formats lists the output formats that print each reply as it comes, as a prompt needs.
var Formats = []string{"table", "json", "csv"}

// command is something that the shell does itself, on a line that starts with a colon.
type command struct {
	name, arguments, help string
	run                   func(s *Shell, ctx context.Context, argument string) error
}

func commands() []command {
	return []command{
		{"help", "", "list these commands", (*Shell).help},
		{"schema", "", "show the labels, edge types, properties, indexes and constraints", (*Shell).schema},
		{"param", "[NAME=JSON]", "set $NAME, or list the parameters", (*Shell).param},
		{"unset", "NAME", "forget $NAME", (*Shell).unset},
		{"format", "table|json|csv", "print results in that format", (*Shell).format},
		{"timing", "on|off", "print how long each entry took", (*Shell).setTiming},
		{"read", "FILE", "run the statements in a file", (*Shell).read},
		{"quit", "", "leave; an open transaction is rolled back", (*Shell).quit},
	}
}

// synonyms are what people type from habit.
var synonyms = map[string]string{"exit": "quit", "q": "quit", "?": "help", "h": "help", "params": "param"}

// scriptCommand matches the commands of Neo4j's shell that stand for statements, and are run as those are.
var scriptCommand = regexp.MustCompile(`(?i)^:(?:begin|commit|rollback|auto)\b`)

func isCommand(entry string) bool {
	if scriptCommand.MatchString(entry) {
		return false
	}
	word := strings.ToLower(strings.TrimSuffix(entry, ";"))
	return word == "help" || word == "quit" || word == "exit" || entry != "" && strings.ContainsRune(`:.\`, rune(entry[0]))
}

func (s *Shell) command(ctx context.Context, entry string) error {
	name, argument, _ := strings.Cut(strings.TrimLeft(strings.TrimSuffix(entry, ";"), `:.\`), " ")
	name = strings.ToLower(name)
	for _, c := range commands() {
		if c.name == name || c.name == synonyms[name] {
			return c.run(s, ctx, strings.TrimSpace(argument))
		}
	}
	return fmt.Errorf("unknown command :%s; :help lists them", name)
}

func (s *Shell) help(context.Context, string) error {
	for _, c := range commands() {
		s.printf("  :%-22s %s\n", c.name+" "+c.arguments, c.help)
	}
	s.printf("\nA statement ends with ; and may span lines. EXPLAIN or PROFILE before it shows its plan.\n" +
		"A line that starts with g. is Gremlin, and needs no ; once its last step is closed.\n" +
		"Tab completes, Up and Ctrl-R search the history, and Ctrl-C cancels.\n")
	return nil
}

func (s *Shell) schema(ctx context.Context, _ string) error {
	for _, statement := range []string{"SHOW SCHEMA", "SHOW INDEXES", "SHOW CONSTRAINTS"} {
		s.Runner.Run(ctx, "", strings.NewReader(statement))
	}
	return nil
}

func (s *Shell) param(ctx context.Context, setting string) error {
	params := s.Runner.Params
	if setting == "" {
		for _, name := range slices.Sorted(maps.Keys(params)) {
			s.printf("$%s = %s\n", terminal.Escape(name), terminal.Escape(params[name].String()))
		}
		return nil
	}
	return s.Runner.SetParams(ctx, setting)
}

func (s *Shell) unset(_ context.Context, name string) error {
	name = strings.TrimPrefix(name, "$")
	if _, ok := s.Runner.Params[name]; !ok {
		return fmt.Errorf("there is no parameter $%s", name)
	}
	delete(s.Runner.Params, name)
	return nil
}

func (s *Shell) format(_ context.Context, name string) error {
	printer, err := output.New(s.Out, name, false)
	if err != nil || !slices.Contains(Formats, name) {
		return fmt.Errorf("the format is table, json or csv, not %q", name)
	}
	s.Runner.Printer = printer
	return nil
}

func (s *Shell) setTiming(_ context.Context, setting string) error {
	if setting != "on" && setting != "off" {
		return fmt.Errorf("timing is on or off, not %q", setting)
	}
	s.timing = setting == "on"
	return nil
}

func (s *Shell) read(ctx context.Context, path string) error {
	s.timed(func() { s.Runner.RunFile(ctx, path) })
	return nil
}

func (s *Shell) quit(context.Context, string) error {
	s.done = true
	return nil
}
