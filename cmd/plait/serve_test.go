package main

import (
	"bufio"
	"context"
	"io"
	"strings"
	"testing"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// startServe runs plait serve until the test ends, and returns what the last word is of each of the first lines that it prints.
func startServe(t *testing.T, lines int, args ...string) (words []string) {
	ctx, stop := context.WithCancel(context.Background())
	printed, stdout := io.Pipe()
	var stderr strings.Builder
	exited := make(chan int, 1)
	go func() {
		exited <- run(ctx, append([]string{"serve", "--bolt=127.0.0.1:0", "--http=off"}, args...), nil, stdout, &stderr)
		_ = stdout.Close()
	}()
	t.Cleanup(func() {
		stop()
		assert.Equal(t, 0, <-exited, &stderr)
	})
	for scanner := bufio.NewScanner(printed); len(words) < lines && scanner.Scan(); {
		words = append(words, scanner.Text()[strings.LastIndexByte(scanner.Text(), ' ')+1:])
	}
	require.Len(t, words, lines)
	return words
}

func askServer(t *testing.T, url, password, statement string) error {
	driver, err := neo4j.NewDriverWithContext(url, neo4j.BasicAuth("neo4j", password, ""))
	require.NoError(t, err)
	defer driver.Close(t.Context())
	_, err = neo4j.ExecuteQuery(t.Context(), driver, statement, nil, neo4j.EagerResultTransformer)
	return err
}

func TestServeMakesAPassword(t *testing.T) {
	t.Setenv(passwordVariable, "")
	printed := startServe(t, 3, newPath(t), "--http=:0")
	url, password := printed[0], printed[2]
	assert.Regexp(t, `^http://127\.0\.0\.1:\d+$`, printed[1])
	assert.GreaterOrEqual(t, len(password), 20)
	require.NoError(t, askServer(t, url, password, countNodes), "a missing file reads as empty")
	require.ErrorContains(t, askServer(t, url, "", countNodes), "Unauthorized")
	require.ErrorContains(t, askServer(t, url, password, "LOAD CSV FROM 'main.go' AS row RETURN row"), "may read no files")
}

const countNodes = "MATCH (n) RETURN count(*)"

func TestServeTakesPasswordsFromFilesAndVariables(t *testing.T) {
	t.Setenv(passwordVariable, "overridden")
	t.Setenv(readOnlyPasswordVariable, "looking")
	url := startServe(t, 1, ":memory:", "--password-file", writeFile(t, "secret", "from a file\n"), "--import-dir=../../examples/data")[0]
	require.NoError(t, askServer(t, url, "from a file", "LOAD CSV FROM 'file:///people.csv' AS row CREATE ()"))
	require.ErrorContains(t, askServer(t, url, "looking", "CREATE ()"), "Forbidden")

	for want, args := range map[string][]string{
		"and so is a password": {"--no-password"},
		"is empty":             {"--password-file", writeFile(t, "empty", "\n")},
		"--tls-cert":           {"--tls-cert=missing.pem", "--tls-key=missing.pem"},
	} {
		got := runWith(t, "", append([]string{"serve", ":memory:", "--bolt=127.0.0.1:0", "--http=off"}, args...)...)
		assert.Equal(t, exitFailure, got.status)
		assert.Contains(t, got.stderr, want)
	}
}
