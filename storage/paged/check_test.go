package paged

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/page"
	"github.com/plaitdb/plait/value"
)

// Each case makes one structure disagree with the rest, under sound checksums.
func TestCheckFindsDisagreements(t *testing.T) {
	inLists := func(tx *Tx) **adjacencyTable {
		return tx.adjacency.Edit(tx.epoch, adjacencyNumber(tx.MakeType("HAS"), storage.In))
	}
	stepNumbers := func(tx *Tx) **columnTable { return tx.properties[onNodes].Edit(tx.epoch, uint32(tx.MakeKey("n"))) }
	for complaint, spoil := range map[string]func(*Tx){
		"bitmap of Item":       func(tx *Tx) { tx.changeMembers(tx.MakeLabel("Item"), 0, 1, true) },
		"bitmap of any label":  func(tx *Tx) { *editRow(tx.editor(), &tx.nodes, 1) = 0 },
		"an end that does not": func(tx *Tx) { *editRow(tx.editor(), &tx.edges, 0) = page.NewEdge(0, 0, 999) },
		"wrong about edge 0":   func(tx *Tx) { changeList(tx.editor(), inLists(tx), 3, entryKey(2, 0), false) },
		"entries for":          func(tx *Tx) { changeList(tx.editor(), inLists(tx), 2, entryKey(0, 0), true) },
		"no adjacency lists":   func(tx *Tx) { *inLists(tx) = nil },
		"one of them does not": func(tx *Tx) { *editRow(tx.editor(), stepNumbers(tx), 999) = value.Int(1) },
		"outside the bounds": func(tx *Tx) {
			(*stepNumbers(tx)).open(tx.pager).slot(0).bounds = &page.Bounds{Low: value.Int(5), High: value.Int(6)}
		},
		"a count of edges":      func(tx *Tx) { tx.countBetween(0, 1, 1, 1) },
		"a count of nodes is 0": func(tx *Tx) { *editRow(tx.editor(), stepNumbers(tx), 1) = value.Bool(true) },
		"index unique_Step_n":   func(tx *Tx) { *editRow(tx.editor(), stepNumbers(tx), 0) = value.Int(-1) },
		"index words disagrees": func(tx *Tx) {
			*editRow(tx.editor(), tx.properties[onNodes].Edit(tx.epoch, uint32(tx.MakeKey("remark"))), 1) = value.String("changed in step 6")
		},
		"index places disagrees": func(tx *Tx) {
			*editRow(tx.editor(), tx.properties[onNodes].Edit(tx.epoch, uint32(tx.MakeKey("place"))), 4) = value.Pack([]int64{9, 0, 9})
		},
		"only one :Step node wi": func(tx *Tx) { *editRow(tx.editor(), stepNumbers(tx), 0) = value.Int(1) },
	} {
		s := advanceLedger(t, open(t, Memory, Options{PageSize: 4}), 9)
		require.NoError(t, update(t.Context(), s, func(tx *Tx) {
			spoil(tx)
			tx.redefine(tx.objects)
		}))
		err := s.Check(t.Context())
		requireStatus(t, status.Damaged, err)
		require.ErrorContains(t, err, complaint)
	}
}
