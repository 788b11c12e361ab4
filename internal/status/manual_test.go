package status

import (
	"testing"

	"github.com/plaitdb/plait/internal/manual"
)

func TestManualListsEveryStatus(t *testing.T) {
	rows := [][]string{{"status", "usual kind", "meaning"}}
	for _, d := range Descriptions {
		rows = append(rows, []string{"`" + d.Code + "`", d.Kind, d.Meaning})
	}
	manual.CheckTable(t, "../../docs/errors.md", "Statuses", rows)
}
