// Package display and those below it show results, plans and completions to people, for the
// command and for the server's explorer alike. None is offered to users.
package display

import (
	_ "embed"
	"html/template"
)

//go:embed theme.css
var theme string

// Theme returns the style sheet that gives every page its colours, in light and in dark.
func Theme() template.CSS { return template.CSS(theme) }

// Abridge shortens a text to so many characters.
func Abridge(text string, most int) string {
	if runes := []rune(text); len(runes) > most {
		return string(runes[:most-1]) + "…"
	}
	return text
}
