package server_test

import (
	"cmp"
	"os"
	"os/exec"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/server"
)

const nodeFolder = "testdata/node"

// runNode runs a file of Node.js tests against a server.
func runNode(t *testing.T, s served, file string, env ...string) {
	if testing.Short() {
		t.Skip("it starts Node.js")
	}
	if _, err := exec.LookPath("node"); err != nil {
		t.Skip("Node.js is not installed")
	}
	if _, err := os.Stat(nodeFolder + "/node_modules"); err != nil {
		t.Skip("its packages are not installed: run npm ci in server/" + nodeFolder)
	}
	t.Parallel()
	cmd := exec.CommandContext(t.Context(), "node", file)
	cmd.Dir = nodeFolder
	cmd.Env = append(append(os.Environ(), env...), "BOLT="+s.BoltAddr(), "HTTP="+s.HTTPAddr(), "PASSWORD="+password, "READ_ONLY_PASSWORD="+readOnlyPassword)
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", out)
	require.Regexp(t, `pass [1-9]`, string(out))
}

func TestJavaScriptDriver(t *testing.T) {
	for _, transport := range []string{"tcp", "websocket"} {
		t.Run(transport, func(t *testing.T) { runNode(t, serve(t, server.Config{}), "driver.mjs", "TRANSPORT="+transport) })
	}
}

func TestNeo4jGraphQL(t *testing.T) { runNode(t, serve(t, server.Config{}), "graphql.mjs") }

// PLAIT_SCREENSHOTS names a folder for pictures of the page.
func TestExplorerInChromium(t *testing.T) {
	browser, err := exec.LookPath(cmp.Or(os.Getenv("PLAIT_CHROMIUM"), "chromium"))
	if err != nil {
		t.Skip("Chromium is not installed; PLAIT_CHROMIUM may name it")
	}
	s := serve(t, server.Config{})
	other, err := server.Start(s.db.Use("other"), server.Config{HTTP: anyPort, NoPassword: true})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, other.Close()) })
	runNode(t, s, "explorer.mjs", "CHROMIUM="+browser, "HTTP_OF_OTHER="+other.HTTPAddr())
}
